package recipe

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
)

// The ways in which writing fails.
const (
	FileExists  fault.Kind = "file-exists"
	CannotWrite fault.Kind = "cannot-write"
)

// Output is a file that is about to be written.
type Output struct {
	Path string
	// Held is the assertions that the file has now, if it is to be replaced.
	Held []*schema.Doc
	// Data is what Fill has put there, for Write to write.
	Data []byte

	mode    fs.FileMode
	old     []byte
	oldMode fs.FileMode
	exists  bool
}

// NewOutput refuses a path that cannot be written, before anyone has typed a passphrase.
func NewOutput(path string, force bool) (*Output, error) {
	o := &Output{Path: path, mode: 0o644}
	info, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err = os.Stat(filepath.Dir(path)); err != nil {
			return nil, cannotWrite(path, err)
		}
		return o, nil
	} else if err != nil {
		return nil, cannotWrite(path, err)
	}
	if target, err := os.Stat(path); err == nil {
		info = target
	}
	switch {
	case info.IsDir():
		return nil, fault.Refuse(FileExists, "%s is a folder", path).Next("name a file with -o")
	case info.Mode()&fs.ModeDevice != 0 && info.Mode()&fs.ModeCharDevice == 0:
		return nil, fault.Refuse(FileExists, "%s is a disk, and writing to it would destroy its filesystem", path).Next("mount it, and name the folder with -o")
	case !force:
		return nil, exists(path)
	case info.Mode().IsRegular():
		if o.Path, err = filepath.EvalSymlinks(path); err == nil {
			err = o.readOld()
		}
		if err != nil {
			return nil, cannotWrite(path, err)
		}
	}
	o.exists, o.oldMode = true, info.Mode()
	return o, nil
}

// Fill gives the file its assertions. Only its owner may read one that has a password hash.
func (o *Output) Fill(docs ...*schema.Doc) {
	o.Data = bundle.Encode(docs)
	if slices.ContainsFunc(docs, func(doc *schema.Doc) bool { return doc.Text("password") != "" }) {
		o.mode = 0o600
	}
}

func (o *Output) readOld() error {
	f, err := os.Open(o.Path)
	if err != nil {
		return err
	}
	defer f.Close()
	if o.old, err = bundle.Slurp(o.Path, f); err != nil {
		return err
	}
	if b, err := bundle.Read(o.Path, slices.Clone(o.old)); err == nil { // anything else holds no revision
		o.Held = b.Docs
	}
	return nil
}

func exists(path string) error {
	return fault.Refuse(FileExists, "%s already exists", path).With("path", path).Next("use --force to replace it")
}

func cannotWrite(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fault.Fail(CannotWrite, "cannot write %s: %v", path, err).With("path", path).Next("check that its folder exists, and that there is room and permission")
}

// Write puts all the files on disk. If one fails, it puts the others back as they were.
func Write(outputs ...*Output) error {
	for i, o := range outputs {
		place := durable.Create
		if o.exists {
			place = durable.Write
		}
		err := place(o.Path, o.mode, durable.Bytes(o.Data))
		if err == nil {
			continue
		}
		for _, written := range outputs[:i] {
			written.undo()
		}
		if errors.Is(err, fs.ErrExist) {
			return exists(o.Path)
		}
		return cannotWrite(o.Path, err)
	}
	return nil
}

// undo does what it can; the failure that led to it is the one to report.
func (o *Output) undo() {
	if !o.exists {
		_ = os.Remove(o.Path)
	} else if o.oldMode.IsRegular() {
		_ = durable.Write(o.Path, o.oldMode, durable.Bytes(o.old))
	}
}
