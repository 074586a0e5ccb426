package bundle

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime/debug"
	"strconv"
	"syscall"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/memory"
)

// large is the size from which an input's memory is worth some care.
const large = 1 << 20

// garbagePercent is how much garbage a command lets gather once it has read a large input.
const garbagePercent = 15

// parsedFactor is how many times its size an input takes, as text and decoded.
const parsedFactor = 3

// Slurp reads all of an input, up to the size of a request.
func Slurp(name string, r io.Reader) ([]byte, error) { return slurp(name, r, sizeOf(r)) }

// sizeOf returns how much r will probably give; 0 if that is unknown.
func sizeOf(r io.Reader) int64 {
	switch r := r.(type) {
	case *os.File:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			at, _ := r.Seek(0, io.SeekCurrent)
			return max(info.Size()-at, 0)
		}
	case *bytes.Reader:
		return int64(r.Len())
	}
	return 0
}

func slurp(name string, r io.Reader, size int64) ([]byte, error) {
	if size > limits.Request {
		return nil, oversize(name)
	}
	if err := makeRoom(name, size, size); err != nil {
		return nil, err
	}
	r = io.LimitReader(r, limits.Request+1)
	data := make([]byte, size+1)
	n, err := io.ReadFull(r, data)
	if data = data[:n]; err == nil { // there is more than was thought
		data, err = io.ReadAll(io.MultiReader(bytes.NewReader(data), r))
	}
	switch {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
		return nil, Unreadable(name, err)
	case len(data) > limits.Request:
		return nil, oversize(name)
	}
	return data, nil
}

func oversize(name string) *fault.Error {
	e := fault.Refuse(fault.TooLarge, "it is over the limit of %d MiB", limits.Request>>20).
		With("limit", strconv.Itoa(limits.Request)).Next("check that it is an assertion file; if so, split it")
	e.File = name
	return e
}

// makeRoom refuses a large input if the memory that it needs is not there. Otherwise it
// keeps garbage from growing as large as the input, as the collector would let it.
func makeRoom(name string, size, need int64) error {
	if size < large {
		return nil
	}
	if room := memory.Room(); need+need*garbagePercent/100 > room {
		e := memory.Refusal(size, need+need*garbagePercent/100, room)
		e.File = name
		return e
	}
	debug.SetGCPercent(garbagePercent)
	return nil
}

// ReadFile decodes an input that somebody gave as a file of assertions, so it must hold at least one.
func ReadFile(name string, r io.Reader) (*Bundle, error) {
	data, err := SlurpAssertions(name, r)
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0:
		return nil, emptyFile.refusal(name)
	}
	return Read(name, data)
}

// SlurpAssertions is Slurp for what should be assertions, with room left to decode them. It names
// a snap, an archive or the like by its first bytes, without reading on, however large it is.
func SlurpAssertions(name string, r io.Reader) ([]byte, error) {
	data, err := slurpText(name, r)
	if size := int64(len(data)); err == nil {
		err = makeRoom(name, size, (parsedFactor-1)*size)
	}
	return data, err
}

func slurpText(name string, r io.Reader) ([]byte, error) {
	size, buffered := sizeOf(r), bufio.NewReader(r)
	head, err := buffered.Peek(sniffLength)
	ended := errors.Is(err, io.EOF)
	switch {
	case errors.Is(err, syscall.EISDIR):
		return nil, directory.refusal(name)
	case err != nil && !ended:
		return nil, Unreadable(name, err)
	}
	if f, found := container(head); found {
		return nil, f.refusal(name)
	}
	if ended { // a terminal would wait if it were asked again
		return bytes.Clone(head), nil
	}
	return slurp(name, buffered, size)
}

// Unreadable reports a file that cannot be opened or read.
func Unreadable(name string, err error) *fault.Error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	e := fault.Refuse(fault.Unreadable, "cannot be read: %v", err).Next("check the file's name and permissions")
	e.File = name
	return e
}
