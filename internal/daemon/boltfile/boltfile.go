// Package boltfile keeps assertions in one bbolt file: records, indexes and settings. It trusts its
// caller to have verified them, and it does not trust the disk. docs/reference/storage.md describes
// the format. Start with File and Tx.
package boltfile

import (
	"context"
	"errors"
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
	"github.com/assertd/assertd/internal/wire"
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

// File is an open state directory. Only one process at a time can have it.
type File struct {
	dir  *os.File // holds the lock
	now  func() time.Time
	life context.Context // ends with Close
	end  context.CancelFunc

	// writer is held to write, and to read the file behind bbolt's back.
	writer sync.Mutex
	found  *survey // by the last check
	swept  bool    // nothing is left of any failed transaction

	mu   sync.RWMutex // write-locked, with writer held, to swap bolt
	bolt *bolt.DB     // nil while the file cannot be opened

	large     atomic.Bool                 // too large to check before the first answer
	checkedAt atomic.Pointer[time.Time]   // nil until a check has passed
	refusal   atomic.Pointer[fault.Error] // why no transaction may run
	trouble   atomic.Pointer[fault.Error] // the last failure, for Health
	recovered chan wire.SelfRecovery
}

// Open locks dir, creating it and an empty database if need be. now dates any SelfRecovery.
//
// It fails only if the directory cannot be had, or holds a newer format. With a
// damaged file or a failing disk it succeeds and each transaction reports the
// cause, so that the daemon can stay up to tell its clients.
func Open(dir string, now func() time.Time) (*File, error) {
	locked, err := Lock(dir)
	if err != nil {
		return nil, err
	}
	s := &File{dir: locked, now: now, recovered: make(chan wire.SelfRecovery, 1)}
	s.life, s.end = context.WithCancel(context.Background())
	if err := s.asWriter(s.open); fault.Is(err, NewerFormat) {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Close releases the file and the lock.
func (s *File) Close() error {
	s.end()
	s.writer.Lock()
	defer s.writer.Unlock()
	return errors.Join(s.detach(closed()), s.dir.Close())
}

// Path returns the database file's path.
func (s *File) Path() string { return filepath.Join(s.dir.Name(), FileName) }

// Health returns the last damage found, or the disk's last failure unless a write has succeeded since.
func (s *File) Health() *fault.Error { return s.trouble.Load() }

// View runs fn on a consistent snapshot. Do not wait on a client inside it: that would hold up the file's growth.
func (s *File) View(fn func(*Tx) error) error {
	s.mu.RLock()
	for s.bolt == nil {
		s.mu.RUnlock()
		if err := s.asWriter(s.open); err != nil {
			return err
		}
		s.mu.RLock()
	}
	defer s.mu.RUnlock()
	if refusal := s.refusal.Load(); refusal != nil {
		return refusal
	}
	_, err := run(s.bolt, false, fn)
	s.note(false, err)
	return err
}

// Update runs fn as the only writer, once the whole content has been checked. If it returns nil, all
// of fn's changes are on disk; otherwise none is, unless the error is the disk's own failure to sync.
func (s *File) Update(fn func(*Tx) error) error {
	return s.asWriter(func() error {
		if err := s.readyToWrite(); err != nil {
			s.note(false, err)
			return err
		}
		wrote, err := run(s.bolt, true, fn)
		s.note(wrote, err)
		if err != nil && isStorageFault(err) {
			s.swept = sweep(s.Path(), false) == nil // if not now, then before the next write
		}
		return err
	})
}

func (s *File) note(wrote bool, err error) {
	last := s.trouble.Load()
	switch {
	case last != nil && last.Kind == Damaged:
		// Damage lasts until the file is replaced, and matters more than what came after.
	case err != nil && isStorageFault(err):
		if s.trouble.Store(fault.From(err)); fault.Is(err, Damaged) && s.refusal.Load() == nil {
			// It is new, so there may be more of it, and it may be mendable.
			go func() { _ = s.asWriter(s.check) }() // Health tells
		}
	case wrote:
		s.trouble.CompareAndSwap(last, nil)
	}
}

func run(db *bolt.DB, write bool, fn func(*Tx) error) (wrote bool, err error) {
	if write && db.IsReadOnly() {
		return false, readOnly(db.Path())
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer catchDamage(db.Path(), &err)
	btx, err := db.Begin(write)
	if err != nil {
		return false, DiskError(db.Path(), err)
	}
	defer func() { _ = btx.Rollback() }() // fails only if already committed
	tx := &Tx{bolt: btx}
	if err = fn(tx); err == nil && tx.changed {
		tx.writeDigest()
	}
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

// attach opens the file afresh: for writing if it can, and else for reading. It needs the writer's lock.
func (s *File) attach() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bolt != nil {
		_ = s.bolt.Close() // all that was written through it is synced
		s.bolt = nil
	}
	db, err := openBolt(s.Path(), !writable(s.Path()))
	if err != nil {
		return err
	}
	if _, err := run(db, false, (*Tx).checkFormat); err != nil {
		_ = db.Close() // the first error says more
		return err
	}
	s.bolt, s.swept = db, false
	s.refusal.Store(nil)
	if s.trouble.Store(nil); db.IsReadOnly() {
		s.trouble.Store(readOnly(s.Path()))
	}
	return nil
}

// detach waits for the readers and closes the file. It needs the writer's lock.
func (s *File) detach(why *fault.Error) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bolt != nil {
		err = s.bolt.Close()
	}
	s.bolt = nil
	s.refusal.Store(why)
	return err
}

func writable(path string) bool { return unix.Access(path, unix.W_OK) == nil }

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
	// Of all that bbolt does to open a file, only mmap gives these.
	if errors.Is(err, unix.EINVAL) || errors.Is(err, unix.ENODEV) {
		return nil, noSharedMap(filepath.Dir(path), err)
	}
	if err != nil {
		return nil, DiskError(path, err)
	}
	db.AllocSize = growth
	return db, nil
}
