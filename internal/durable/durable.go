// Package durable writes files that a crash or a power cut leaves either whole or as they were.
// Start with Write.
package durable

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// Write puts what fill writes at path, replacing any file there. When it
// returns nil the content and the name are on disk; otherwise path is untouched.
// A device or pipe, such as /dev/stdout, is written to rather than replaced.
func Write(path string, mode fs.FileMode, fill func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(f), f.Close())
	}
	return place(path, mode, fill, os.Rename)
}

// Create is Write for a path that must be new. Otherwise it fails with fs.ErrExist.
func Create(path string, mode fs.FileMode, fill func(io.Writer) error) error {
	return place(path, mode, fill, renameToNew)
}

func renameToNew(from, to string) error {
	err := unix.Renameat2(unix.AT_FDCWD, from, unix.AT_FDCWD, to, unix.RENAME_NOREPLACE)
	if err == nil {
		return nil
	}
	// NFS and some FUSE filesystems lack that call, and those of sticks lack links.
	if err = os.Link(from, to); err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	claim, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if err = errors.Join(claim.Close(), os.Rename(from, to)); err != nil {
		_ = os.Remove(to)
	}
	return err
}

// Bytes is a fill function that writes data.
func Bytes(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func place(path string, mode fs.FileMode, fill func(io.Writer) error, name func(from, to string) error) error {
	// The leading dot also keeps sudo from reading a draft in sudoers.d.
	f, err := os.CreateTemp(filepath.Dir(path), ".assertd-draft")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(f.Name()) }() // gone already, if it was renamed
	if err = fill(f); err == nil {
		_ = f.Chmod(mode) // it starts at 0600, and vfat has no modes
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = name(f.Name(), path)
	}
	if err != nil {
		return err
	}
	return SyncDir(filepath.Dir(path))
}

// SyncDir makes the names in dir survive a power cut.
func SyncDir(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}
