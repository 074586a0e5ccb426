package boltfile

import (
	"errors"
	"io/fs"
	"path/filepath"
	"runtime"
	"strings"

	bolterrors "go.etcd.io/bbolt/errors"
	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
)

// The ways in which storage fails.
const (
	Damaged     fault.Kind = "database-damaged"
	NewerFormat fault.Kind = "database-too-new"
	InUse       fault.Kind = "database-in-use"
	DiskFull    fault.Kind = "disk-full"
	ReadOnly    fault.Kind = "disk-read-only"
	DiskFailure fault.Kind = "disk-failure"
)

var (
	errNotAFile = errors.New("it is not a regular file")
	errUnsteady = errors.New("the disk gives other bytes at each reading")
)

const noFormat = "it has no format version, so it may not be an assertd database"

func isStorageFault(err error) bool {
	kind := fault.From(err).Kind
	return kind == Damaged || kind == DiskFull || kind == ReadOnly || kind == DiskFailure
}

func damaged(path, format string, args ...any) *fault.Error {
	err := fault.Fail(Damaged, format, args...).With("database", path).
		Next("stop the daemon, then restore a backup or run assertd recover, which keeps the old file")
	err.Message = damagedPrefix(path) + err.Message
	return err
}

func damagedPrefix(path string) string { return "the database " + path + " is damaged: " }

func closed() *fault.Error { return fault.Fail(DiskFailure, "the database is closed") }

func readOnly(path string) *fault.Error { return DiskError(path, unix.EROFS) }

func noSharedMap(dir string, cause error) *fault.Error {
	return fault.Fail(DiskFailure, "the filesystem of %s cannot hold the database, because it refuses a shared mmap (%v), as JFFS2 and some FUSE and network filesystems do", dir, cause).
		With("database", filepath.Join(dir, FileName)).Next("give a --state on another filesystem, such as ext4, f2fs or UBIFS")
}

// DiskError explains a failure to read or write path.
func DiskError(path string, err error) *fault.Error {
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return known
	}
	// bbolt flattens some errors to text.
	is := func(errno unix.Errno) bool {
		return errors.Is(err, errno) || strings.HasSuffix(err.Error(), errno.Error())
	}
	var e *fault.Error
	switch {
	case is(unix.ENOSPC) || is(unix.EDQUOT) || is(unix.EFBIG):
		e = fault.Fail(DiskFull, "the disk that holds %s is full, so nothing was stored", path).
			Next("make room and try again; reading still works")
	case is(unix.EROFS):
		e = fault.Fail(ReadOnly, "%s is read-only, so nothing can be stored", path).
			Next("make the disk and the file writable and try again; reading still works")
	case errors.Is(err, fs.ErrPermission):
		e = fault.Fail(DiskFailure, "no permission to use %s", path).
			Next("run as the user who owns the state directory, or give a --state of your own")
	case errors.Is(err, bolterrors.ErrTimeout):
		e = fault.Fail(DiskFailure, "another program has locked %s", path).Next("stop that program and try again")
	default:
		e = fault.Fail(DiskFailure, "cannot use %s: %v", path, err).Next("check the disk and the kernel's log, then try again")
	}
	return e.With("database", path)
}

// catchDamage, deferred, turns bbolt's answer to a bad page (a panic or a memory
// fault) into an error. Any other panic is a bug of ours and goes on.
func catchDamage(path string, err *error) {
	cause := recover()
	if cause == nil {
		return
	}
	if _, faulted := cause.(interface{ Addr() uintptr }); !faulted && !panickedInBolt() {
		panic(cause)
	}
	// The cause is not shown: it can quote the page, and so a secret.
	*err = damaged(path, "one of its pages cannot be read")
}

func panickedInBolt() bool {
	var callers [32]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])])
	for {
		frame, more := frames.Next()
		if strings.HasPrefix(frame.Function, "go.etcd.io/bbolt") {
			return true
		}
		if !more || strings.Contains(frame.Function, "/assertd/") {
			return false
		}
	}
}
