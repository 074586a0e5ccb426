package identity

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// DefaultFolder is beside the daemon's folder, not in it, since the daemon's user owns that one.
const DefaultFolder = "/var/lib/assertd-device"

// FolderFailed is the kind of a key folder that cannot be read or written.
const FolderFailed fault.Kind = "device-key-folder-failed"

// Folder holds the device's keys, and a registration that is under way. Each change to it is on disk on return.
type Folder string

func (f Folder) path(file string) string { return filepath.Join(string(f), file) }

// failed leaves nil as it is.
func (f Folder) failed(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, fs.ErrPermission):
		return fault.Deny("no permission to use the device key in %s", f).With("folder", string(f)).Next("run it again with sudo")
	}
	return fault.Fail(FolderFailed, "cannot use the folder of the device key: %v", err).With("folder", string(f)).
		Next("check its free space, or name another with ASSERTD_DEVICE_KEY_DIR")
}

func (f Folder) unusable(file, why string) error {
	return fault.Refuse(UnusableKey, "%s cannot be used: %s", f.path(file), why).
		Next("put it right or restore it; or move it away, and ask for a serial for a new key")
}

// lock makes the folder if need be, and keeps other commands from changing its keys until unlock is called.
func (f Folder) lock() (unlock func(), err error) {
	if err := makeDurably(filepath.Clean(string(f))); err != nil {
		return nil, f.failed(err)
	}
	dir, err := os.OpenFile(string(f), os.O_RDONLY|unix.O_DIRECTORY, 0)
	if err != nil {
		return nil, f.failed(err)
	}
	if err := unix.Flock(int(dir.Fd()), unix.LOCK_EX); err != nil {
		return nil, f.failed(errors.Join(err, dir.Close()))
	}
	return func() { _ = dir.Close() }, nil // it was only read
}

// makeDurably is MkdirAll whose folders survive a power cut, as the key in them must.
func makeDurably(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	parent := filepath.Dir(dir)
	if err := makeDurably(parent); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return durable.SyncDir(parent)
}

// read fails with fs.ErrNotExist if there is no such file. It refuses one that somebody else may have put there, or read.
func (f Folder) read(name string) ([]byte, error) {
	file, err := os.OpenFile(f.path(name), os.O_RDONLY|unix.O_NONBLOCK, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, err
	} else if err != nil {
		return nil, f.failed(err)
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, f.failed(err)
	}
	if why := exposed(info.Mode(), int(info.Sys().(*syscall.Stat_t).Uid)); why != "" {
		return nil, f.unusable(name, why)
	}
	data, err := io.ReadAll(io.LimitReader(file, limits.Request))
	return data, f.failed(err)
}

func exposed(mode fs.FileMode, owner int) (why string) {
	switch {
	case !mode.IsRegular():
		return "it is not a regular file"
	case owner != 0 && owner != os.Geteuid():
		return "it belongs to another user, uid " + strconv.Itoa(owner)
	case mode.Perm()&0o077 != 0:
		return "other users have access to it (mode " + strconv.FormatUint(uint64(mode.Perm()), 8) + ", not 600)"
	}
	return ""
}

func (f Folder) write(file string, data []byte) error {
	return f.failed(durable.Write(f.path(file), 0o600, durable.Bytes(data)))
}

func (f Folder) rename(from, to string) error {
	if err := os.Rename(f.path(from), f.path(to)); err != nil {
		return f.failed(err)
	}
	return f.failed(durable.SyncDir(string(f)))
}

func (f Folder) remove(file string) error {
	switch err := os.Remove(f.path(file)); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return f.failed(err)
	}
	return f.failed(durable.SyncDir(string(f)))
}
