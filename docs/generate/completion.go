package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"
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
