package boltfile

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	bolt "go.etcd.io/bbolt"
	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
)

// Lock takes the state directory for this process, until the result is closed.
// The lock is on the directory itself, so it works on a read-only disk too.
func Lock(dir string) (*os.File, error) {
	dir, err := filepath.Abs(dir)
	if err == nil {
		err = makeDir(dir)
	}
	if err != nil {
		return nil, DiskError(dir, err)
	}
	f, err := os.Open(dir)
	if err != nil {
		return nil, DiskError(dir, err)
	}
	if err := unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		_ = f.Close()
		if errors.Is(err, unix.EWOULDBLOCK) {
			return nil, fault.Refuse(InUse, "another assertd is using the state directory %s", dir).
				With("state", dir).
				Next("stop it first (systemctl stop assertd.socket assertd.service), or give another --state")
		}
		return nil, DiskError(dir, err)
	}
	// Password hashes live here. Where this fails, the file's own mode still hides them.
	if info, err := f.Stat(); err == nil && info.Mode().Perm()&0o077 != 0 && info.Mode()&fs.ModeSticky == 0 {
		_ = f.Chmod(0o700)
	}
	return f, nil
}

// makeDir creates dir for its owner alone, and syncs each new name into its parent.
func makeDir(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	parent := filepath.Dir(dir)
	if err := makeDir(parent); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return durable.SyncDir(parent)
}

// replace puts a database that fill has written in place of the one at path.
// The old file stays, as keepAs. A power cut leaves one or the other in place.
func replace(ctx context.Context, path, keepAs string, fill func(*bolt.DB) error) error {
	err := create(path, fill, func(draft string) error {
		if found, err := examine(ctx, draft); err != nil {
			return err
		} else if found.withheld != nil {
			return found.withheld
		}
		if err := giveToOwner(draft); err != nil {
			return err
		}
		return os.Link(path, keepAs)
	})
	if err != nil && !errors.Is(err, ctx.Err()) {
		return DiskError(path, err)
	}
	return err
}

// giveToOwner is for root, who may be making the file for the daemon's own
// user. The daemon itself must not try: its sandbox forbids the call.
func giveToOwner(path string) error {
	var dir unix.Stat_t
	if err := unix.Stat(filepath.Dir(path), &dir); err != nil || os.Geteuid() != 0 || dir.Uid == 0 {
		return err
	}
	return os.Lchown(path, int(dir.Uid), int(dir.Gid))
}

// create makes a database. bbolt's own creation can leave half a file after a power cut, so it
// happens under another name. fill and ready, which runs just before the renaming, may be nil.
func create(path string, fill func(*bolt.DB) error, ready func(draft string) error) error {
	draft := path + ".new"
	if err := os.Remove(draft); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	db, err := openBolt(draft, false)
	if err != nil {
		_ = os.Remove(draft)
		return err
	}
	// Nobody reads a draft after a crash, so one sync at the end does for all its transactions.
	db.NoSync, db.NoGrowSync = true, true
	_, err = run(db, true, (*Tx).initialise)
	if err == nil && fill != nil {
		err = fill(db)
	}
	if err == nil {
		err = db.Sync()
	}
	if err = errors.Join(err, db.Close()); err == nil && ready != nil {
		err = ready(draft)
	}
	if err != nil {
		_ = os.Remove(draft) // on a full disk it would only be in the way
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	return durable.SyncDir(filepath.Dir(path))
}
