package bundle

import (
	"errors"
	"io"
	"io/fs"
	"strconv"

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
	data, err := Slurp(name, r)
	if err != nil {
		return nil, err
	}
	b, err := Read(name, data)
	if err == nil && len(b.Docs) == 0 {
		e := fault.Refuse(NoAssertions, "the file is empty").Next(`give a file of assertions: text that starts with "type: "`)
		e.File = name
		return nil, e
	}
	return b, err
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
