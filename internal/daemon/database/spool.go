package database

import (
	"io"
	"os"
	"path/filepath"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
)

// Spool returns a nameless temporary file that fill has written, positioned at
// its start. It is beside the database, because /tmp is often memory.
func (d *DB) Spool(fill func(io.Writer) error) (*os.File, error) {
	return spoolIn(filepath.Dir(d.file.Path()), fill)
}

func spoolIn(dir string, fill func(io.Writer) error) (*os.File, error) {
	f, err := os.CreateTemp(dir, ".assertd-spool")
	if err != nil {
		return nil, boltfile.DiskError(dir, err)
	}
	err = os.Remove(f.Name())
	if err == nil {
		err = fill(f)
	}
	if err == nil {
		_, err = f.Seek(0, io.SeekStart)
	}
	if err != nil {
		_ = f.Close()
		return nil, boltfile.DiskError(dir, err)
	}
	return f, nil
}

// Backup returns a consistent copy of the database file. The caller closes it.
func (d *DB) Backup() (*os.File, error) {
	fill := func(w io.Writer) error {
		return d.file.View(func(tx *boltfile.Tx) error { return tx.Copy(w) })
	}
	f, err := d.Spool(fill)
	if fault.Is(err, boltfile.DiskFull) || fault.Is(err, boltfile.ReadOnly) {
		// A failing disk is when a backup is wanted most.
		return spoolIn(os.TempDir(), fill)
	}
	return f, err
}
