package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// reference returns the page that describes every command.
func reference(root *cobra.Command) []byte {
	var page bytes.Buffer
	page.WriteString("# Commands\n\n<!-- Written by `make docs` from the commands' help. Edit that instead. -->\n\n")
	describe(&page, root)
	commands := withDescendants(root)[1:]
	for _, group := range root.Groups() {
		fmt.Fprintf(&page, "\n| %s | |\n|---|---|\n", group.ID)
		for _, cmd := range commands {
			if cmd.GroupID == group.ID {
				fmt.Fprintf(&page, "| [`%s`](#assertd-%[1]s) | %s |\n", cmd.Name(), escape(cmd.Short))
			}
		}
	}
	for _, cmd := range commands {
		fmt.Fprintf(&page, "\n## %s\n\n```\n%s\n```\n\n", cmd.CommandPath(), cmd.UseLine())
		describe(&page, cmd)
	}
	return page.Bytes()
}

func describe(page *bytes.Buffer, cmd *cobra.Command) {
	fmt.Fprintln(page, markdown(cmd.Long))
	if flags := cmd.NonInheritedFlags().FlagUsagesWrapped(110); flags != "" {
		fmt.Fprintf(page, "\n```\n%s```\n", flags)
	}
	if cmd.Example != "" {
		fmt.Fprintf(page, "\n```sh\n%s\n```\n", cmd.Example)
	}
}

func withDescendants(cmd *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{cmd}
	for _, child := range cmd.Commands() {
		if child.IsAvailableCommand() {
			all = append(all, withDescendants(child)...)
		}
	}
	return all
}

// markdown converts help text, in which indented lines are laid out by hand and the rest is prose.
func markdown(help string) string {
	var lines []string
	inBlock := false
	for line := range strings.SplitSeq(help, "\n") {
		if indented := strings.HasPrefix(line, " "); indented != inBlock {
			inBlock = indented
			lines = append(lines, map[bool]string{true: "\n```", false: "```\n"}[indented])
		}
		if !inBlock {
			line = escape(line)
		}
		lines = append(lines, line)
	}
	if inBlock {
		lines = append(lines, "```")
	}
	return strings.ReplaceAll(strings.Join(lines, "\n"), "\n\n\n", "\n\n")
}

// escape keeps Markdown from taking plain text for markup.
func escape(text string) string {
	return strings.NewReplacer(`\`, `\\`, "*", `\*`, "_", `\_`, "<", `\<`, "|", `\|`).Replace(text)
}
