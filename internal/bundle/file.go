package bundle

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"strconv"
	"syscall"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// Slurp reads all of an input, up to the size of a request.
func Slurp(name string, r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, limits.Request+1))
	if err != nil {
		return nil, Unreadable(name, err)
	}
	if len(data) > limits.Request {
		e := fault.Refuse(fault.TooLarge, "it is over the limit of %d MiB", limits.Request>>20).
			With("limit", strconv.Itoa(limits.Request)).Next("check that it is an assertion file; if so, split it")
		e.File = name
		return nil, e
	}
	return data, nil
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

// SlurpAssertions is Slurp for what should be assertions. It names a snap, an
// archive or the like by its first bytes, without reading on, however large it is.
func SlurpAssertions(name string, r io.Reader) ([]byte, error) {
	buffered := bufio.NewReader(r)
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
	return Slurp(name, buffered)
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
