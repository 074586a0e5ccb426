package main

import (
	"bytes"
	"os"
	"testing"

	"github.com/assertd/assertd/internal/cli"
)

// The page is also the record of the contract: a command or flag that leaves it breaks somebody's script.
func TestReferenceMatchesTheHelp(t *testing.T) {
	if got, err := os.ReadFile("../reference/commands.md"); err != nil || !bytes.Equal(got, reference(cli.Root())) {
		t.Errorf("docs/reference/commands.md is out of date; run make docs (%v)", err)
	}
}

func TestMarkdownKeepsHelpAsItReads(t *testing.T) {
	for help, want := range map[string]string{
		"writes <name>_<revision>.snap":        `writes \<name>\_\<revision>.snap`,
		"Either:\n\n  a_b  *\n  c\n\nor none.": "Either:\n\n```\n  a_b  *\n  c\n```\n\nor none.",
		"Such as:\n  x":                        "Such as:\n\n```\n  x\n```",
	} {
		if got := markdown(help); got != want {
			t.Errorf("markdown(%q) = %q, want %q", help, got, want)
		}
	}
}
