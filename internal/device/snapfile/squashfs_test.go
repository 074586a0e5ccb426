package snapfile_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/fault"
)

func TestAToolsFailureIsNotTheFilesFault(t *testing.T) {
	const needsSmallQueues = `case "$*" in *"-data-queue 16 -frag-queue 16"*) echo name: app ;; *) echo "Out of memory" >&2; exit 1 ;; esac`
	whole := append([]byte("hsqs"), make([]byte, 4092)...)
	for _, c := range []struct {
		script string
		file   []byte
		want   fault.Kind
	}{
		{needsSmallQueues, whole, ""},
		{`echo "FATAL ERROR: Requested memory size too large" >&2; exit 1`, whole, snapfile.UnsquashfsFailed},
		{`echo "Out of memory"  >&2; echo "File system corruption detected" >&2; exit 1`, whole, snapfile.UnsquashfsFailed},
		{`echo "Filesystem uses zstd compression, this is unsupported by this version" >&2; exit 1`, whole, snapfile.UnsquashfsFailed},
		{`echo name: app; kill -KILL $$`, whole, snapfile.UnsquashfsFailed},
		{`exit 127`, whole, snapfile.UnsquashfsFailed},
		{`echo "cat: no matches for /meta/snap.yaml" >&2; exit 2`, whole, snapfile.NotASnap},
		{needsSmallQueues, whole[:50], snapfile.NotASnap},
		{needsSmallQueues, whole[1:], snapfile.NotASnap},
	} {
		dir := t.TempDir()
		t.Setenv("PATH", dir)
		for name, data := range map[string][]byte{"unsquashfs": []byte("#!/bin/sh\n" + c.script), "app.snap": c.file} {
			if err := os.WriteFile(filepath.Join(dir, name), data, 0o700); err != nil {
				t.Fatal(err)
			}
		}
		f, err := os.Open(filepath.Join(dir, "app.snap"))
		if err != nil {
			t.Fatal(err)
		}
		_, err = snapfile.ManifestIn(t.Context(), f)
		_ = f.Close() // it was only read
		if (err == nil) != (c.want == "") || err != nil && (!fault.Is(err, c.want) || (fault.From(err).Class == fault.Failed) == (c.want == snapfile.NotASnap)) {
			t.Errorf("%s: got %v, want %q", c.script, err, c.want)
		}
	}
}
