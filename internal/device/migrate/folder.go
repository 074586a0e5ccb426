// Package migrate reads snapd's state folder, or a seed, and hands its assertions
// to the daemon. It runs in the client, and opens nothing for writing. Start with Read.
package migrate

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

// The ways in which a folder, or something in it, is passed over.
const (
	NotSnapd   fault.Kind = "not-a-snapd-folder"
	NotRegular fault.Kind = "not-a-regular-file"
	Stray      fault.Kind = "stray-file"
	// MaybeSuperseded is about a key or user beside a damaged file, which may have been its revocation.
	MaybeSuperseded fault.Kind = "maybe-superseded"
)

// Folder is what could be read of a state folder or seed.
type Folder struct {
	// Layout is "state" or "seed".
	Layout string
	// Identity is what state.json says; nil if it says nothing.
	Identity *wire.Identity
	// Managed means that snapd has user records, which do not come along.
	Managed bool
	// Repairs says what was done to files in order to read them.
	Repairs []bundle.Note
	// NotRead names all else in the folder: files that hold no assertions, and folders, which end in a slash.
	NotRead []string

	keyID   string // of the device key, by state.json
	tracked []policy.Tracked
	root    *os.Root // no link leads out of it
	items   []item
	left    []*fault.Error
	// handled is the files and whole folders that were read or left.
	handled map[string]bool
}

// item is one assertion, and where it was.
type item struct {
	doc     *schema.Doc
	place   bundle.Place
	written time.Time
}

// Read reads dir: snapd's state folder, a seed, or any folder in either that has
// assertions. It fails only if dir cannot be opened, or has none where they belong.
func Read(dir string) (*Folder, error) {
	f, err := open(dir)
	if err != nil {
		return nil, err
	}
	defer f.close()
	if tree := f.stateTree(); tree != "" {
		f.readState(tree)
	} else if f.readSeed(); len(f.items)+len(f.left) == 0 {
		e := fault.Refuse(NotSnapd, "it holds neither snapd's assertions/asserts-v0 nor a seed's assertions").
			Next("give snapd's state folder, usually /var/lib/snapd, or a seed, usually /var/lib/snapd/seed")
		e.File = dir
		return nil, e
	}
	f.listRest()
	return f, nil
}

func open(dir string) (*Folder, error) {
	// With the slash, a FIFO in the folder's place is refused and not waited for.
	root, err := os.OpenRoot(filepath.Clean(dir) + "/")
	if err != nil {
		return nil, bundle.Unreadable(dir, err)
	}
	return &Folder{root: root, Repairs: []bundle.Note{}, NotRead: []string{}, handled: map[string]bool{}}, nil
}

func (f *Folder) close() { _ = f.root.Close() } // it was only read

func (f *Folder) readState(tree string) {
	f.Layout = "state"
	damaged := map[string]bool{}
	f.walk(tree, func(name string) {
		if !isActive(name) {
			f.leave(name, fault.Refuse(Stray, "snapd keeps assertions only in files named active or active.N"))
		} else if !f.readAssertions(name) {
			damaged[filepath.Dir(f.path(name))] = true
		}
	})
	f.items = slices.DeleteFunc(f.items, func(it item) bool {
		grantsAccess := it.doc.Type.Name == "account-key" || it.doc.Type.Name == "system-user"
		if !grantsAccess || !damaged[filepath.Dir(it.place.File)] {
			return false
		}
		f.left = append(f.left, it.locate(fault.Refuse(MaybeSuperseded, "a damaged file beside it may hold a later revision, which may revoke it").
			Next("get its newest revision from its signer, and add that with assertd ack")))
		return true
	})
	f.readIdentity()
}

func (f *Folder) has(name string) bool {
	_, err := f.root.Lstat(name)
	return !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, unix.ENOTDIR)
}

// walk visits all but the folders under top. It enters no link to a folder, so it cannot loop.
func (f *Folder) walk(top string, visit func(name string)) {
	f.handled[top] = true
	_ = fs.WalkDir(f.root.FS(), top, func(name string, entry fs.DirEntry, err error) error { // fails only if this does
		if err != nil {
			f.leave(name, bundle.Unreadable(name, err))
		} else if !entry.IsDir() {
			visit(name)
		}
		return nil
	})
}

// readAssertions takes what it can from a file, and reports whether that was all of it.
func (f *Folder) readAssertions(name string) bool {
	data, written, err := f.readFile(name, bundle.SlurpAssertions)
	if err != nil {
		f.leave(name, err)
		return false
	}
	return f.takeAll(name, data, written)
}

func (f *Folder) takeAll(name string, data []byte, written time.Time) bool {
	f.handled[name] = true
	if f.take(name, data, 0, written) == nil {
		return true
	}
	// One damaged member must not cost a stream the others.
	for line := 0; ; {
		end := len(data)
		if i := bytes.Index(data, []byte("\n\ntype: ")); i >= 0 {
			end = i + len("\n\n")
		}
		if err := f.take(name, data[:end], line, written); err != nil {
			f.leave(name, err)
		}
		if line, data = line+bytes.Count(data[:end], []byte("\n")), data[end:]; len(data) == 0 {
			return false
		}
	}
}

// take decodes a part of a file that has skipped lines before it.
func (f *Folder) take(name string, data []byte, skipped int, written time.Time) error {
	b, err := bundle.ReadFile(f.path(name), bytes.NewReader(data))
	if err != nil {
		e := fault.From(err)
		if skipped > 0 {
			e.Line = max(e.Line, 1) + skipped
		}
		return e
	}
	for i, doc := range b.Docs {
		b.Places[i].Line += skipped
		f.items = append(f.items, item{doc, b.Places[i], written})
	}
	f.Repairs = append(f.Repairs, b.Notes...)
	return nil
}

func (f *Folder) readFile(name string, slurp func(string, io.Reader) ([]byte, error)) (data []byte, written time.Time, err error) {
	// Looking first keeps a device from being opened, and O_NONBLOCK a FIFO that took the file's place from being waited for.
	info, err := f.root.Stat(name)
	if err != nil {
		return nil, written, bundle.Unreadable(name, err)
	}
	if !info.Mode().IsRegular() {
		return nil, written, fault.Refuse(NotRegular, "it is not a regular file")
	}
	file, err := f.root.OpenFile(name, os.O_RDONLY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, written, bundle.Unreadable(name, err)
	}
	defer file.Close()
	if t := info.ModTime().UTC(); t.Year() > 0 && t.Year() <= 9999 { // JSON holds no other
		written = t
	}
	data, err = slurp(name, file)
	return data, written, err
}

func (f *Folder) path(name string) string { return filepath.Join(f.root.Name(), name) }

func (f *Folder) leave(name string, err error) {
	e := fault.From(err)
	e.File = f.path(name)
	f.left, f.handled[name] = append(f.left, e), true
}

func (it item) locate(e *fault.Error) *fault.Error {
	e.File, e.Line, e.Member, e.Assertion = it.place.File, it.place.Line, 0, it.doc.Label()
	return e
}
