package snapfile

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// The ways in which looking inside a snap fails. Only the first is the file's fault.
const (
	NotASnap         fault.Kind = "not-a-snap"
	NoUnsquashfs     fault.Kind = "no-unsquashfs"
	UnsquashfsFailed fault.Kind = "unsquashfs-failed"
)

// IsSquashfs reports whether f starts as snaps and components do. A pipe never does.
func IsSquashfs(f io.ReaderAt) bool {
	var magic [4]byte
	_, err := f.ReadAt(magic[:], 0)
	return err == nil && string(magic[:]) == "hsqs"
}

// cutShort returns the size that a squashfs gives itself, and its real one if that is less.
func cutShort(f *os.File) (whole, have uint64, cut bool) {
	const versionAt, sizeAt, superblock = 28, 40, 96
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() || !IsSquashfs(f) {
		return 0, 0, false
	}
	var head [superblock]byte
	_, _ = f.ReadAt(head[:], 0) // what is lacking stays zero
	if whole = superblock; binary.LittleEndian.Uint16(head[versionAt:]) == 4 {
		whole = max(whole, binary.LittleEndian.Uint64(head[sizeAt:]))
	}
	have = uint64(info.Size())
	return whole, have, have < whole
}

// extract returns one small file of the squashfs f. It hands unsquashfs the open
// file rather than its name, so that what is read is what was hashed.
func extract(ctx context.Context, f *os.File, path string) ([]byte, error) {
	if !IsSquashfs(f) {
		return nil, fault.Refuse(NotASnap, "cannot read %s from it: it is not a squashfs, or comes through a pipe", path).
			Next("give the .snap or .comp file by its name")
	}
	if whole, have, cut := cutShort(f); cut {
		return nil, fault.Refuse(NotASnap, "cannot read %s from it: it is cut short, with %d bytes of at least %d", path, have, whole).
			Next("copy or download it again")
	}
	ctx, cancel := context.WithTimeout(ctx, limits.UnsquashTimeout)
	defer cancel()
	queue := strconv.Itoa(limits.UnsquashQueue)
	cmd := exec.CommandContext(ctx, "unsquashfs", "-processors", "1", "-data-queue", queue, "-frag-queue", queue, "-no-wildcards", "-cat", "/dev/fd/3", path)
	out, complaint := &firstBytes{most: limits.SnapYAML + 1, full: cancel}, &firstBytes{most: 4096, full: func() {}}
	cmd.ExtraFiles, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = []*os.File{f}, out, complaint, time.Second
	if err := cmd.Start(); err != nil {
		return nil, fault.Fail(NoUnsquashfs, "reading %s from it takes unsquashfs: %v", path, err).Next("install squashfs-tools 4.5 or later")
	}
	err, said := cmd.Wait(), strings.Join(strings.Fields(string(complaint.data)), " ")
	switch {
	case len(out.data) > limits.SnapYAML:
		return nil, yamlTooLarge()
	case err == nil:
		return out.data, nil
	case blamesFile(err, said):
		return nil, fault.Refuse(NotASnap, "unsquashfs cannot read %s from it (%v): %s", path, err, fault.Quote(said)).
			Next("check that it is a whole snap or component")
	}
	return nil, fault.Fail(UnsquashfsFailed, "unsquashfs failed while reading %s from it (%v): %s", path, cmp.Or(ctx.Err(), err), fault.Quote(said)).
		Next("the file may well be sound; check that memory is free and that squashfs-tools is 4.5 or later, then try again")
}

// blamesFile goes by what unsquashfs says, as it has one exit status for a bad file, a lack of
// memory and an option that it does not know. Whatever is not plainly about the file is about the tool.
func blamesFile(err error, said string) bool {
	mentions := func(phrases ...string) bool {
		return slices.ContainsFunc(phrases, func(p string) bool { return strings.Contains(strings.ToLower(said), p) })
	}
	exit, ended := errors.AsType[*exec.ExitError](err)
	return ended && exit.Exited() &&
		mentions("no matches for", "is a directory", "not a regular file", "squashfs superblock", "corruption detected") &&
		!mentions("memory", "alloc", "input/output error", "syntax:")
}

// firstBytes keeps the start of what is written to it.
type firstBytes struct {
	data []byte
	most int
	full func()
}

func (w *firstBytes) Write(p []byte) (int, error) {
	if w.data = append(w.data, p[:min(len(p), w.most-len(w.data))]...); len(w.data) == w.most {
		w.full()
	}
	return len(p), nil
}
