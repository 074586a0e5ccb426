package main

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/cli"
)

func TestManPageNamesEachOptionsValue(t *testing.T) {
	cmd := &cobra.Command{Use: "try"}
	cmd.Flags().StringArray("with", nil, "also read `FILE`")
	cmd.Flags().StringP("key", "k", "default", "sign with `NAME`")
	cmd.Flags().Bool("json", false, "print JSON")
	want := `.SH OPTIONS
.TP
\fB\-\-json\fR
print JSON
.TP
\fB\-k, \-\-key\fR \fINAME\fR
sign with NAME (default default)
.TP
\fB\-\-with\fR \fIFILE\fR
also read FILE
`
	if page := string(manPage(cmd)); !strings.Contains(page, want) {
		t.Errorf("got\n%s\nwant in it\n%s", page, want)
	}
}

func TestManPageKeepsHelpAsItReads(t *testing.T) {
	for help, want := range map[string]string{
		"a\n.snap file\n\n'b'":      ".PP\na\n\\&.snap file\n.PP\n\\(aqb\\(aq\n",
		"Such as:\n  x \\\n  y\nor": ".PP\nSuch as:\n.PP\n.EX\n  x \\e\n  y\n.EE\n.PP\nor\n",
		"  ls -l":                   ".PP\n.EX\n  ls \\-l\n.EE\n",
	} {
		var page roff
		if page.help(help); page.String() != want {
			t.Errorf("help(%q) = %q, want %q", help, page.String(), want)
		}
	}
}

func TestFirstManPageListsEveryCommandAndVariable(t *testing.T) {
	root := cli.Root()
	page := strings.ReplaceAll(string(manPage(root)), `\-`, "-")
	for _, cmd := range root.Commands() {
		if cmd.IsAvailableCommand() && !strings.Contains(page, ".BR "+manName(cmd)+" (1)\n") {
			t.Errorf("assertd(1) lacks the command %s", cmd.Name())
		}
	}
	source, variable := os.DirFS("../../internal"), regexp.MustCompile(`ASSERTD_[A-Z_]+`)
	err := fs.WalkDir(source, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(source, name)
		for _, found := range variable.FindAllString(string(text), -1) {
			if !strings.Contains(page, ".B "+found+"\n") {
				t.Errorf("overview.roff lacks %s, which %s names", found, name)
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
