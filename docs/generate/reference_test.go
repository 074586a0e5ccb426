package main

import "testing"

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
