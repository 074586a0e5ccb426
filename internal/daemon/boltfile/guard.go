package boltfile

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// Checked returns once the whole content has been held against its digest, and fails if an answer could
// be wrong in silence. A small file is read again at each call, and a large one unless that was done lately.
func (s *File) Checked(ctx context.Context) error {
	if at := s.checkedAt.Load(); at != nil && s.large.Load() && time.Since(*at) < limits.CheckLasts && s.refusal.Load() == nil {
		return nil
	}
	return s.await(ctx, func() error {
		if s.bolt == nil && s.refusal.Load() == nil {
			return s.checkOnce()
		}
		return s.check()
	})
}

// FirstCheck waits for the check that follows Open, and reports whether it is over.
func (s *File) FirstCheck(ctx context.Context) bool {
	over := func() bool { return s.checkedAt.Load() != nil || s.refusal.Load() != nil }
	if !over() {
		_ = s.await(ctx, s.checkOnce) // Health tells
	}
	return over()
}

// await runs work as the writer, and leaves it running if ctx ends first.
func (s *File) await(ctx context.Context, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- s.asWriter(work) }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *File) asWriter(work func() error) error {
	s.writer.Lock()
	defer s.writer.Unlock()
	if s.life.Err() != nil {
		return closed()
	}
	return work()
}

// The methods below need the writer's lock.

// open makes the file ready for reading. A small one is checked first, and a large one just afterwards.
func (s *File) open() error {
	if refusal := s.refusal.Load(); refusal != nil {
		return refusal
	}
	if s.bolt != nil {
		return nil
	}
	if _, err := os.Lstat(s.Path()); errors.Is(err, fs.ErrNotExist) {
		if err := create(s.Path(), nil, nil); err != nil {
			return s.fail(DiskError(s.Path(), err))
		}
	}
	if s.quickLook() == nil && s.large.Load() && s.attach() == nil {
		// The pause lets the request that started the daemon go first.
		time.AfterFunc(limits.CheckDelay, func() { _ = s.asWriter(s.checkOnce) }) // Health tells
		return nil
	}
	return s.check()
}

func (s *File) quickLook() error {
	f, err := openFile(s.Path(), os.O_RDONLY)
	if err != nil {
		return err
	}
	defer f.Close()
	h, _, err := f.inspect()
	s.large.Store(h.pages*pageSize > limits.CheckedAtOnce)
	return err
}

func (s *File) checkOnce() error {
	if err := s.open(); err != nil || s.checkedAt.Load() != nil {
		return err
	}
	return s.check()
}

// check reads the whole content, mends the file if that loses nothing, and brings it up to the present format.
func (s *File) check() error {
	found, err := examine(s.life, s.Path())
	damage := err
	if err == nil && found.withheld != nil {
		damage = found.withheld
	}
	if fault.Is(damage, Damaged) {
		if err != nil {
			_ = s.fail(err) // no answer may be given meanwhile
		}
		if s.mend(fault.From(damage)) {
			found, err = examine(s.life, s.Path())
		}
	}
	if err == nil && (s.bolt == nil || s.refusal.Load() != nil) {
		err = s.attach()
	}
	if err != nil {
		return s.fail(err)
	}
	if found.withheld != nil {
		s.trouble.Store(found.withheld)
	}
	s.found = found
	// Without room to migrate the file can still be read, and the next write tries again.
	if found.format < Format {
		s.note(false, s.migrate())
	}
	s.checkedAt.Store(new(time.Now()))
	return nil
}

// fail records why the file cannot be used. Only a failure of the disk is worth another try.
func (s *File) fail(err error) error {
	if s.life.Err() != nil {
		return closed()
	}
	failure := fault.From(err)
	if failure.Kind == Damaged || failure.Kind == NewerFormat {
		s.refusal.Store(failure)
	}
	s.trouble.Store(failure)
	return failure
}

// migrate gives a sound file of format 1 its digest, in one transaction. Its free
// pages can hold uncommitted work under any stamp, so they are swept clean first.
func (s *File) migrate() error {
	if s.bolt.IsReadOnly() {
		return readOnly(s.Path())
	}
	if err := sweep(s.Path(), true); err != nil {
		return err
	}
	_, err := run(s.bolt, true, func(tx *Tx) error {
		Set(tx, digestSetting, s.found.digest)
		Set(tx, formatSetting, Format)
		return nil
	})
	if err == nil {
		s.found.format, s.swept = Format, true
	}
	return err
}

// readyToWrite sees that nothing is written on top of damage, or before failed work is swept away.
func (s *File) readyToWrite() error {
	if err := s.checkOnce(); err != nil {
		return err
	}
	if s.bolt.IsReadOnly() {
		if !writable(s.Path()) {
			return readOnly(s.Path())
		}
		if err := s.attach(); err != nil {
			return s.fail(err)
		}
	}
	if s.found.format < Format {
		return s.migrate()
	}
	if !s.swept {
		if err := sweep(s.Path(), false); err != nil {
			return err
		}
		s.swept = true
	}
	return nil
}
