package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
)

// All text for people goes through this file, table.go or tree.go, which keep control
// characters off the terminal. Only assertions themselves are written to stdout directly.

// CannotWrite is the kind of a failure to write a command's result.
const CannotWrite fault.Kind = "cannot-write"

// outputError names an unexplained failure as one of writing. nil stays nil.
func outputError(err error) error {
	if err == nil {
		return nil
	}
	if e := fault.From(err); e.Kind != fault.Internal {
		return e
	}
	return fault.Fail(CannotWrite, "cannot write the result: %v", err).Next("check that there is room, and permission, where it goes")
}

// write puts bytes on stdout as they are. A failure ends the command with status 3.
func (a *app) write(b []byte) {
	if _, err := a.stdout.Write(b); a.outputErr == nil {
		a.outputErr = err
	}
}

// writeIfFull lets a long result go out in pieces.
func (a *app) writeIfFull(text *bytes.Buffer) {
	if text.Len() >= 64<<10 {
		a.write(text.Bytes())
		text.Reset()
	}
}

// printf writes one line of the result.
func (a *app) printf(format string, args ...any) {
	a.write([]byte(a.out.line(fmt.Sprintf(format, args...))))
}

// notef writes one line that is not part of the result.
func (a *app) notef(format string, args ...any) {
	_, _ = fmt.Fprint(a.stderr, a.err.line(fmt.Sprintf(format, args...))) // there is nowhere to report this to
}

func (a *app) warnf(format string, args ...any) { a.notef("warning: "+format, args...) }

func (a *app) printError(e *fault.Error) {
	first, rest, _ := strings.Cut(e.Error(), "\n")
	a.notef("error: %s [%s]", first, e.Kind)
	for line := range strings.Lines(rest) {
		a.notef("%s", strings.TrimSuffix(line, "\n"))
	}
}

// printJSON writes v as the result.
func (a *app) printJSON(v any) { a.write(a.jsonText(v, "")) }

// printJSONList is printJSON for a list that is too long to be held several times over.
func (a *app) printJSONList(items []json.RawMessage) {
	if len(items) == 0 {
		a.write([]byte("[]\n"))
		return
	}
	text, separator := new(bytes.Buffer), "[\n  "
	for _, item := range items {
		text.WriteString(separator)
		text.Write(bytes.TrimSuffix(a.jsonText(item, "  "), []byte("\n")))
		a.writeIfFull(text)
		separator = ",\n  "
	}
	text.WriteString("\n]\n")
	a.write(text.Bytes())
}

// jsonText escapes, beyond what JSON demands, the other characters that terminals act on.
func (a *app) jsonText(v any, indent string) []byte {
	var text, safe bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent(indent, "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		a.outputErr = err
		return nil
	}
	for _, r := range text.String() {
		if r == '\n' || unicode.IsGraphic(r) {
			safe.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&safe, `\u%04x`, unit)
		}
	}
	return safe.Bytes()
}

// reporting gives a command the --json flag. With it, a failure is also printed as JSON.
func (a *app) reporting(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVar(&a.json, "json", false, "print the result as JSON")
	return cmd
}

// report prints v as JSON if that was asked for, and otherwise calls text.
func (a *app) report(v any, text func()) {
	if a.json {
		a.printJSON(v)
	} else {
		text()
	}
}
