// Package store keeps assertions in one bbolt file: records, indexes and
// settings. It trusts its caller to have verified them, and it does not trust
// the disk. docs/storage.md describes the format.
package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"
	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
)

// FileName is the database's name in the state directory.
const FileName = "assertions.db"

const (
	// pageSize is fixed so that a file has the same layout on every machine.
	pageSize = 4096
	// mapSize reserves address space, not memory: 1 GiB, or 128 MiB on 32-bit. Below it,
	// a commit neither waits for readers nor copies its whole batch in order to remap.
	mapSize = 128 << 20 << (strconv.IntSize / 64 * 3)
	// growth is how far ahead of its contents the file is extended.
	growth = 256 << 10
)

// Store is an open state directory. Only one process at a time can have it.
type Store struct {
	dir *os.File // holds the lock

	mu   sync.RWMutex // write-locked to swap bolt
	bolt *bolt.DB     // nil while the file cannot be opened

	unusable *fault.Error                // why the file will never open; guarded by mu
	trouble  atomic.Pointer[fault.Error] // the last failure, for Health
}

// Open locks dir, creating it and an empty database if need be.
//
// It fails only if the directory cannot be had, or holds a newer format. With a
// damaged file or a failing disk it succeeds and each transaction reports the
// cause, so that the daemon can stay up to tell its clients.
func Open(dir string) (*Store, error) {
	locked, err := Lock(dir)
	if err != nil {
		return nil, err
	}
	s := &Store{dir: locked}
	if err := s.reopen(); fault.Is(err, NewerFormat) {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close releases the file and the lock.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var err error
	if s.bolt != nil {
		err = s.bolt.Close()
	}
	s.bolt, s.unusable = nil, fault.Fail(DiskFailure, "the database is closed")
	return errors.Join(err, s.dir.Close())
}

// Path returns the database file's path.
func (s *Store) Path() string { return filepath.Join(s.dir.Name(), FileName) }

// Health returns the last damage found, or the disk's last failure unless a write has succeeded since.
func (s *Store) Health() *fault.Error { return s.trouble.Load() }

// View runs fn on a consistent snapshot. Do not wait on a client inside it: that would hold up the file's growth.
func (s *Store) View(fn func(*Tx) error) error { return s.transact(false, fn) }

// Update runs fn as the only writer. If it returns nil, all of fn's changes are
// on disk; otherwise none is, unless the error is the disk's own failure to sync.
func (s *Store) Update(fn func(*Tx) error) error { return s.transact(true, fn) }

func (s *Store) transact(write bool, fn func(*Tx) error) error {
	s.mu.RLock()
	if s.bolt == nil || write && s.bolt.IsReadOnly() {
		s.mu.RUnlock()
		if err := s.reopen(); err != nil {
			return err
		}
		s.mu.RLock()
	}
	defer s.mu.RUnlock()
	if s.bolt == nil {
		return s.Health()
	}
	wrote, err := run(s.bolt, write, fn)
	s.note(wrote, err)
	return err
}

func (s *Store) note(wrote bool, err error) {
	last := s.trouble.Load()
	switch {
	case last != nil && last.Kind == Damaged:
		// Damage does not mend itself, and matters more than what came after.
	case err != nil && isStorageFault(err):
		s.trouble.Store(fault.From(err))
	case wrote:
		s.trouble.CompareAndSwap(last, nil)
	}
}

func run(db *bolt.DB, write bool, fn func(*Tx) error) (wrote bool, err error) {
	if write && db.IsReadOnly() {
		return false, DiskError(db.Path(), unix.EROFS)
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer catchDamage(db.Path(), &err)
	btx, err := db.Begin(write)
	if err != nil {
		return false, DiskError(db.Path(), err)
	}
	defer func() { _ = btx.Rollback() }() // fails only if already committed
	tx := &Tx{bolt: btx}
	err = fn(tx)
	switch {
	case tx.err != nil:
		return false, tx.err
	case err != nil || !tx.changed:
		return false, err
	}
	if err := btx.Commit(); err != nil {
		return false, DiskError(db.Path(), err)
	}
	return true, nil
}

// reopen opens the file for writing if it can, and else for reading.
func (s *Store) reopen() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.unusable != nil {
		return s.unusable
	}
	if s.bolt != nil {
		if !s.bolt.IsReadOnly() {
			return nil
		}
		_ = s.bolt.Close() // nothing was written through it
	}
	var err error
	if s.bolt, err = s.openOrCreate(); err != nil {
		failure := fault.From(err)
		s.trouble.Store(failure)
		if failure.Kind == Damaged || failure.Kind == NewerFormat {
			s.unusable = failure
		}
		return err
	}
	s.trouble.Store(nil)
	if s.bolt.IsReadOnly() {
		s.trouble.Store(DiskError(s.Path(), unix.EROFS))
	}
	return nil
}

func (s *Store) openOrCreate() (*bolt.DB, error) {
	path := s.Path()
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		if err := create(path, nil, nil); err != nil {
			return nil, DiskError(path, err)
		}
	}
	if err := inspect(path); err != nil {
		return nil, err
	}
	db, err := openBolt(path, unix.Access(path, unix.W_OK) != nil)
	if err != nil {
		return nil, err
	}
	if _, err := run(db, false, (*Tx).checkFormat); err != nil {
		_ = db.Close() // the first error says more
		return nil, err
	}
	return db, nil
}

func openBolt(path string, readOnly bool) (db *bolt.DB, err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer catchDamage(path, &err)
	db, err = bolt.Open(path, 0o600, &bolt.Options{
		ReadOnly:        readOnly,
		Timeout:         time.Second,
		PageSize:        pageSize,
		InitialMmapSize: mapSize,
		NoStatistics:    true,
	})
	if err != nil {
		return nil, DiskError(path, err)
	}
	db.AllocSize = growth
	return db, nil
}
