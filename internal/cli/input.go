package cli

import (
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
)

func usageError(cmd *cobra.Command, err error) error {
	message := strings.Join(strings.Fields(err.Error()), " ")
	if strings.Contains(message, " arg(s)") { // cobra's counts say less than the usage line
		message = "wrong number of arguments; usage: " + cmd.UseLine()
	}
	return fault.Usage("%s", message).Next("see %s --help", cmd.CommandPath())
}

// open opens a file argument, of which "-" is stdin, and returns its name for messages.
func (a *app) open(path string) (io.ReadCloser, string, error) {
	if path == "-" {
		return io.NopCloser(a.standardInput()), "standard input", nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, path, bundle.Unreadable(path, err)
	}
	return f, path, nil
}

// readFile returns the bytes of a file argument, and its name for messages.
func (a *app) readFile(path string) ([]byte, string, error) {
	f, name, err := a.open(path)
	if err != nil {
		return nil, name, err
	}
	defer f.Close()
	data, err := bundle.Slurp(name, f)
	return data, name, err
}

// readBundle reads files of assertions as one bundle, and says on stderr what it had to repair.
func (a *app) readBundle(paths []string) (*bundle.Bundle, error) {
	all := &bundle.Bundle{}
	for _, path := range paths {
		f, name, err := a.open(path)
		if err != nil {
			return nil, err
		}
		b, err := bundle.ReadFile(name, f)
		_ = f.Close() // it was only read
		if err != nil {
			return nil, err
		}
		for _, note := range b.Notes {
			a.notef("%v", note)
		}
		all.Append(b)
	}
	return all, nil
}

// pack is readBundle for assertions that are only to be sent.
func (a *app) pack(p *bundle.Upload, paths []string) error {
	for _, path := range paths {
		f, name, err := a.open(path)
		if err != nil {
			return err
		}
		told := len(p.Notes)
		err = p.AddFile(name, f)
		_ = f.Close() // it was only read
		if err != nil {
			return err
		}
		for _, note := range p.Notes[told:] {
			a.notef("%v", note)
		}
	}
	return nil
}

func parseTime(flag, value string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if t, err := time.Parse(layout, value); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fault.Usage("%s is not a time", fault.Quote(value)).Next("write %s 2030-01-31 or %s 2030-01-31T12:00:00Z", flag, flag)
}
