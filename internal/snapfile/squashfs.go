package snapfile

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// The ways in which looking inside a snap fails.
const (
	NotASnap     fault.Kind = "not-a-snap"
	NoUnsquashfs fault.Kind = "no-unsquashfs"
)

// IsSquashfs reports whether f starts as snaps and components do. A pipe never does.
func IsSquashfs(f io.ReaderAt) bool {
	var magic [4]byte
	_, err := f.ReadAt(magic[:], 0)
	return err == nil && string(magic[:]) == "hsqs"
}

// extract returns one small file of the squashfs f. It hands unsquashfs the open
// file rather than its name, so that what is read is what was hashed.
func extract(ctx context.Context, f *os.File, path string) ([]byte, error) {
	if !IsSquashfs(f) {
		return nil, fault.Refuse(NotASnap, "cannot read %s from it: it is not a squashfs, or comes through a pipe", path).
			Next("give the .snap or .comp file by its name")
	}
	ctx, cancel := context.WithTimeout(ctx, limits.UnsquashTimeout)
	defer cancel()
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, "unsquashfs", "-processors", "1", "-no-wildcards", "-cat", "/dev/fd/3", path)
	cmd.ExtraFiles, cmd.Stderr = []*os.File{f}, &complaint
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, fault.Fail(NoUnsquashfs, "reading %s from it takes unsquashfs: %v", path, err).Next("install squashfs-tools 4.5 or later")
	}
	data, err := io.ReadAll(io.LimitReader(out, limits.SnapYAML+1))
	if len(data) > limits.SnapYAML {
		cancel()
		_ = cmd.Wait() // it was killed
		return nil, yamlTooLarge()
	}
	if err := errors.Join(err, cmd.Wait()); err != nil {
		return nil, fault.Refuse(NotASnap, "unsquashfs cannot read %s from it (%v): %s", path, err, fault.Quote(strings.TrimSpace(complaint.String()))).
			Next("check that it is a whole snap or component, and that squashfs-tools is 4.5 or later")
	}
	return data, nil
}
