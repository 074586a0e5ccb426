package cli

import (
	"cmp"
	"io"
	"os"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
)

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

// stdinOnce refuses a second "-", which would be read as an empty file.
func stdinOnce(paths ...string) error {
	if i := slices.Index(paths, "-"); i >= 0 && slices.Contains(paths[i+1:], "-") {
		return fault.Usage("standard input is given for two files").Next("give one of them by name")
	}
	return nil
}

// aboutFile says which file a failure is about.
func aboutFile(name string, err error) error {
	if err == nil {
		return nil
	}
	e := fault.From(err)
	e.File = cmp.Or(e.File, name)
	return e
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
