package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"

	"github.com/assertd/assertd/internal/version"
)

func writeCompletion(root *cobra.Command, dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return errors.Join(
		root.GenBashCompletionFileV2(dir+"/bash", true),
		root.GenFishCompletionFile(dir+"/fish", true),
		root.GenZshCompletionFile(dir+"/zsh"),
	)
}

func writeManPages(root *cobra.Command, dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	// cobra reads the help as Markdown.
	for _, cmd := range withDescendants(root) {
		cmd.Long, cmd.Use = markdown(cmd.Long), escape(cmd.Use)
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) { f.Usage = escape(f.Usage) })
	}
	return doc.GenManTree(root, &doc.GenManHeader{Source: "assertd " + version.Number, Manual: "assertd manual"}, dir)
}
