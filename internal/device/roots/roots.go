// Package roots answers which roots a command trusts, from its --trust flags and this machine's
// settings. Start with Reader.
package roots

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/assertd/assertd/internal/device/config"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// BuiltIn is the value of --trust that names the roots that assertd embeds.
const BuiltIn = "canonical"

// Reader reads roots.
type Reader struct {
	// Read decodes files of assertions.
	Read func(paths []string) (*bundle.Bundle, error)
	Warn func(format string, args ...any)
}

// Roots trusts what the values of --trust name: files, folders or BuiltIn. With no values, it
// trusts the built-in roots, the folder of roots, and what the settings tell the daemon to.
func (r Reader) Roots(values []string) (*trust.Roots, error) {
	if len(values) > 0 {
		docs, err := r.read(values)
		if err != nil {
			return nil, err
		}
		return trust.NewRoots(slices.Contains(values, BuiltIn), docs)
	}
	docs, err := r.Folder(config.RootsDir())
	if err != nil {
		return nil, err
	}
	for _, value := range config.ServeTrust() {
		more, err := r.read([]string{value})
		if err != nil {
			r.Warn("a root that %s names is left out: %s: %s", config.ServeVariable, value, fault.From(err).Message)
		}
		docs = append(docs, more...)
	}
	return trust.NewRoots(true, InOrder(docs))
}

// InOrder sorts by revision, for roots that come in no order of their own: the newest then counts.
func InOrder(docs []*schema.Doc) []*schema.Doc {
	return slices.SortedStableFunc(slices.Values(docs), func(a, b *schema.Doc) int { return cmp.Compare(a.Revision, b.Revision) })
}

// IsFolder reports whether a value of --trust names this machine's folder of roots.
func IsFolder(value string) bool { return filepath.Clean(value) == config.RootsDir() }

func (r Reader) read(values []string) (docs []*schema.Doc, err error) {
	for _, value := range values {
		if value == BuiltIn {
			continue
		}
		var more []*schema.Doc
		if info, statErr := os.Stat(value); statErr == nil && info.IsDir() || IsFolder(value) {
			more, err = r.Folder(value)
		} else {
			more, err = r.file(value)
		}
		if err != nil {
			return nil, err
		}
		docs = append(docs, more...)
	}
	return docs, nil
}

func (r Reader) file(path string) ([]*schema.Doc, error) {
	b, err := r.Read([]string{path})
	if err != nil {
		return nil, err
	}
	return b.Docs, nil
}

// Folder returns the assertions in a folder of roots, which need not exist.
func (r Reader) Folder(dir string) (docs []*schema.Doc, err error) {
	files, others, err := config.RootFiles(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case errors.Is(err, fs.ErrPermission): // the folder above may be closed, and hold no such folder at all
		r.Warn("any roots in %s are left out: %s", dir, bundle.Unreadable(dir, err).Message)
		return nil, nil
	case err != nil:
		return nil, bundle.Unreadable(dir, err)
	}
	for _, path := range others {
		r.Warn("%s is not trusted, since its name ends in neither .root nor .assert", path)
	}
	for _, path := range files {
		more, err := r.guarded(dir, path)
		if err != nil {
			return nil, err
		}
		docs = append(docs, more...)
	}
	return InOrder(docs), nil
}

// guarded reads one file of a folder. Whoever can write there can become root.
func (r Reader) guarded(dir, path string) ([]*schema.Doc, error) {
	for _, place := range []string{dir, path} {
		switch info, err := os.Stat(place); {
		case err != nil:
			return nil, bundle.Unreadable(place, err)
		case place == path && !info.Mode().IsRegular():
			return nil, fault.Refuse(trust.BadRoots, "%s is not a file", path).Next("move it out of the folder")
		case info.Mode().Perm()&0o002 != 0:
			return nil, fault.Refuse(trust.BadRoots, "anyone can write to %s, and so choose whom this machine trusts", place).Next("check what it holds, then: chmod o-w %s", place)
		}
	}
	docs, err := r.file(path)
	if err == nil {
		_, err = trust.NewRoots(false, InOrder(docs))
	}
	if err != nil {
		fault.From(err).File = path
	}
	return docs, err
}
