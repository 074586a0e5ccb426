// Package media finds auto-import.assert on removable media, and spools it while the daemon is
// away. It trusts nothing on a medium, and never writes to one. Start with Medium and Spool.
package media

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/limits"
)

// FileName is the file that is looked for at the top of a medium.
const FileName = "auto-import.assert"

// Why a medium or its file is skipped, beside fault.Unreadable and fault.TooLarge.
const (
	NotRegular  fault.Kind = "not-a-regular-file"
	CannotMount fault.Kind = "cannot-mount"
)

// File is what was found on a medium.
type File struct {
	// Source names it for people.
	Source string
	Data   []byte
	// Notes are remarks on how it was found.
	Notes []string
	// Skipped, if set, is why there is no Data.
	Skipped *fault.Error
}

func skipped(source string, e *fault.Error) []File {
	e.File = source
	return []File{{Source: source, Skipped: e}}
}

// search returns the best-named file in dir that can be read, after any that could not. prefix starts each Source.
func search(path, prefix string) []File {
	dir, err := openQuietly(unix.AT_FDCWD, path, unix.O_DIRECTORY)
	var names []string
	if err == nil {
		defer dir.Close()
		names, err = candidates(dir)
	}
	if err != nil {
		source := strings.TrimSuffix(prefix, ":")
		return skipped(source, bundle.Unreadable(source, err))
	}
	var files []File
	for i, name := range names {
		f := File{Source: prefix + name}
		if f.Data, f.Skipped = readRegular(dir, name); f.Skipped != nil {
			files = append(files, skipped(f.Source, f.Skipped)...)
			continue
		}
		if name != FileName {
			f.Notes = append(f.Notes, fmt.Sprintf("taking %s for %s; snapd would need that exact name", name, FileName))
		}
		for _, other := range names[i+1:] {
			f.Notes = append(f.Notes, fmt.Sprintf("ignoring %s beside it", other))
		}
		return append(files, f)
	}
	return files
}

// candidates lists the spellings of FileName in dir: the exact one, other letter cases, then those with Notepad's ".txt".
func candidates(dir *os.File) ([]string, error) {
	var names []string
	for seen := 0; ; {
		batch, err := dir.Readdirnames(1024)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		for _, name := range batch {
			if strings.EqualFold(name, FileName) || strings.EqualFold(name, FileName+".txt") {
				names = append(names, name)
			}
		}
		if seen += len(batch); seen >= limits.MediumEntries {
			names = append(names, FileName)
			break
		}
	}
	slices.SortFunc(names, func(a, b string) int {
		if len(a) != len(b) {
			return len(a) - len(b)
		}
		return strings.Compare(b, a) // lower case first
	})
	return slices.Compact(names), nil
}

// readRegular looks before it opens, since merely opening a device can act on it, and again after, in case of a swap.
func readRegular(dir *os.File, name string) ([]byte, *fault.Error) {
	var stat unix.Stat_t
	if err := unix.Fstatat(int(dir.Fd()), name, &stat, unix.AT_SYMLINK_NOFOLLOW); err != nil {
		return nil, bundle.Unreadable(name, err)
	}
	if e := checkRegular(&stat); e != nil {
		return nil, e
	}
	f, err := openQuietly(int(dir.Fd()), name, unix.O_NOFOLLOW)
	if err != nil {
		return nil, bundle.Unreadable(name, err)
	}
	defer f.Close()
	if err := unix.Fstat(int(f.Fd()), &stat); err != nil {
		return nil, bundle.Unreadable(name, err)
	}
	if e := checkRegular(&stat); e != nil {
		return nil, e
	}
	data, err := bundle.Slurp(name, f)
	if err != nil {
		return nil, fault.From(err)
	}
	return data, nil
}

func checkRegular(stat *unix.Stat_t) *fault.Error {
	what := "device"
	switch stat.Mode & unix.S_IFMT {
	case unix.S_IFREG:
		if stat.Size <= limits.Request {
			return nil
		}
		return fault.Refuse(fault.TooLarge, "it is too large: %d bytes, and the size limit is %d MiB", stat.Size, limits.Request>>20).
			With("limit", strconv.Itoa(limits.Request)).Next("check that it is an assertion file")
	case unix.S_IFLNK:
		what = "symbolic link"
	case unix.S_IFIFO:
		what = "FIFO"
	case unix.S_IFDIR:
		what = "directory"
	case unix.S_IFSOCK:
		what = "socket"
	}
	return fault.Refuse(NotRegular, "it is a %s, not a regular file", what).With("type", what).Next("copy the file itself to the medium")
}

// openQuietly opens for reading without blocking and, where that is allowed, without writing an access time.
func openQuietly(dirFD int, name string, flags int) (*os.File, error) {
	flags |= unix.O_RDONLY | unix.O_NONBLOCK | unix.O_NOCTTY | unix.O_CLOEXEC | unix.O_LARGEFILE
	fd, err := unix.Openat(dirFD, name, flags|unix.O_NOATIME, 0)
	if errors.Is(err, unix.EPERM) {
		fd, err = unix.Openat(dirFD, name, flags, 0)
	}
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return os.NewFile(uintptr(fd), name), nil
}
