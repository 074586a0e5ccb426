package main

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/version"
)

// overview is the part of assertd(1) that no command's help holds.
//
//go:embed overview.roff
var overview string

func writeManPages(root *cobra.Command, dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for _, cmd := range withDescendants(root) {
		if err := os.WriteFile(filepath.Join(dir, manName(cmd)+".1"), manPage(cmd), 0o644); err != nil {
			return err
		}
	}
	return nil
}

func manName(cmd *cobra.Command) string { return strings.ReplaceAll(cmd.CommandPath(), " ", "-") }

func manPage(cmd *cobra.Command) []byte {
	var page roff
	page.line(`.TH "%s" 1 %s "assertd %s" "assertd manual"`, strings.ToUpper(manName(cmd)), trust.ReleaseFloor().Format(time.DateOnly), version.Number)
	// A hyphen at a line's end would look like part of an option or a header's name.
	page.line(".nr HY 0\n.nh\n.ad l")
	page.line(".SH NAME\n%s \\- %s", manName(cmd), plain(cmd.Short))
	page.synopsis(cmd)
	page.line(".SH DESCRIPTION")
	page.help(cmp.Or(cmd.Long, cmd.Short))
	page.commands(cmd)
	page.line(".SH OPTIONS")
	cmd.NonInheritedFlags().VisitAll(page.option)
	cmd.InheritedFlags().VisitAll(page.option)
	if cmd.Example != "" {
		page.line(".SH EXAMPLES")
		page.help(cmd.Example)
	}
	if !cmd.HasParent() {
		page.WriteString(overview)
		return page.Bytes()
	}
	page.line(`.SH "SEE ALSO"`)
	if parent := cmd.Parent(); parent.HasParent() {
		page.line(".BR %s (1),", plain(manName(parent)))
	}
	page.line(".BR assertd (1)\nfor exit statuses, the environment and files.")
	return page.Bytes()
}

// roff is a page in the making, in the language of man(7).
type roff struct{ bytes.Buffer }

func (r *roff) line(format string, args ...any) { fmt.Fprintf(&r.Buffer, format+"\n", args...) }

func (r *roff) synopsis(cmd *cobra.Command) {
	rest := strings.TrimPrefix(cmd.UseLine(), cmd.CommandPath())
	if !cmd.HasParent() {
		rest = " COMMAND [ARGUMENT...] [flags]"
	}
	r.line(".SH SYNOPSIS\n\\fB%s\\fR%s", cmd.CommandPath(), plain(rest))
}

// help converts help text, in which indented lines are laid out by hand and the rest is prose.
func (r *roff) help(text string) {
	inBlock, fresh := false, true
	for line := range strings.SplitSeq(text, "\n") {
		indented := strings.HasPrefix(line, " ")
		if inBlock && !indented {
			r.line(".EE")
		}
		if line != "" && (fresh || indented != inBlock) {
			r.line(".PP")
		}
		if indented && !inBlock {
			r.line(".EX")
		}
		if inBlock, fresh = indented, line == ""; !fresh {
			r.line("%s", plain(line))
		}
	}
	if inBlock {
		r.line(".EE")
	}
}

func (r *roff) commands(parent *cobra.Command) {
	commands := slices.DeleteFunc(slices.Clone(parent.Commands()), func(cmd *cobra.Command) bool { return !cmd.IsAvailableCommand() })
	if len(commands) == 0 {
		return
	}
	r.line(".SH COMMANDS")
	for _, group := range append([]*cobra.Group{{}}, parent.Groups()...) {
		if group.ID != "" {
			r.line(`.SS "%s"`, group.ID)
		}
		for _, cmd := range commands {
			if cmd.GroupID == group.ID {
				r.line(".TP\n.BR %s (1)\n%s", plain(manName(cmd)), plain(cmd.Short))
			}
		}
	}
}

func (r *roff) option(flag *pflag.Flag) {
	if flag.Hidden {
		return
	}
	names := "--" + flag.Name
	if flag.Shorthand != "" {
		names = "-" + flag.Shorthand + ", " + names
	}
	value, usage := pflag.UnquoteUsage(flag)
	if value != "" {
		value = ` \fI` + plain(value) + `\fR`
	}
	if !slices.Contains([]string{"", "false", "0", "0s", "[]"}, flag.DefValue) {
		usage += " (default " + flag.DefValue + ")"
	}
	r.line(".TP\n\\fB%s\\fR%s\n%s", plain(names), value, plain(usage))
}

// plain keeps roff from taking a line for a request, and from prettifying what a reader may paste into a shell.
func plain(line string) string {
	line = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "~", `\(ti`, "^", `\(ha`).Replace(line)
	if strings.HasPrefix(line, ".") {
		return `\&` + line
	}
	return line
}
