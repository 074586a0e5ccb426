package database_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

func (b *bench) file() []byte {
	b.t.Helper()
	data, err := os.ReadFile(filepath.Join(b.dir, boltfile.FileName))
	if err != nil {
		b.t.Fatal(err)
	}
	return data
}

func benchFrom(t *testing.T, file []byte) *bench {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, boltfile.FileName), file, 0o600); err != nil {
		t.Fatal(err)
	}
	return benchAt(t, dir)
}

func (b *bench) recovered() *database.Recovery {
	b.t.Helper()
	b.stop()
	old := b.file()
	r, err := database.Recover(b.t.Context(), b.dir, b.config(), true)
	if err != nil {
		b.t.Fatal(err)
	}
	if kept, err := os.ReadFile(r.OldFile); err != nil || !bytes.Equal(kept, old) {
		b.t.Fatalf("the old file was not kept: %v", err)
	}
	b.open()
	return r
}

// filled returns a database of several pages, written in several batches.
func filled(t *testing.T) *bench {
	b, root := newBench(t), testca.Root()
	for i := range 4 {
		name := fmt.Sprint("tool", i)
		docs := []*schema.Doc{root.NewAccount(name), root.Declaration(name, name)}
		for revision := range 8 {
			docs = append(docs, root.Revision(name, name, revision+1))
		}
		b.accept(docs...)
	}
	return b
}

func TestAChangedByteIsNeverServed(t *testing.T) {
	good := filled(t)
	b := benchFrom(t, bytes.ReplaceAll(good.file(), []byte("snap-name: tool2"), []byte("snap-name: toolX")))
	for _, filter := range []map[string]string{nil, {"snap-name": "tool2"}, {"series": "16", "snap-id": testca.SnapID("tool2")}} {
		if found, err := b.list("snap-declaration", filter); !fault.Is(err, boltfile.Damaged) {
			t.Errorf("%v gave %d and %v", filter, len(found), err)
		}
	}
	if found, err := b.list("snap-declaration", map[string]string{"snap-name": "tool1"}); err != nil || len(found) != 1 {
		t.Errorf("an intact record gave %d and %v", len(found), err)
	}
	if s := b.Status(true).Database; s.Healthy || s.Problem.Kind != boltfile.Damaged {
		t.Errorf("status: %+v", s)
	}
	if _, err := b.Backup(); !fault.Is(err, boltfile.Damaged) {
		t.Errorf("backup: %v", err)
	}

	// The declaration is lost, and named. Its revisions are kept for when it is added again.
	r := b.recovered()
	if r.Saved != 39 || len(r.Lost) != 1 || !strings.Contains(r.Lost[0].What, testca.SnapID("tool2")) || len(b.contents()) != 39 {
		t.Errorf("recovery: %+v", r)
	}
}

// Whatever is done to the file, a full read either fails with the cause or is right, and recovery invents nothing.
func TestGarbledFiles(t *testing.T) {
	good := filled(t)
	want, used := good.contents(), int(good.Status(true).Database.Bytes)
	file := good.file()[:used]
	random := rand.New(rand.NewPCG(1, 2))
	noise := func(b []byte) {
		for i := range b {
			b[i] = byte(random.Uint32())
		}
	}
	cases := map[string]func(data []byte) []byte{
		"empty":     func([]byte) []byte { return nil },
		"one page":  func(data []byte) []byte { return data[:4096] },
		"half":      func(data []byte) []byte { return data[:used/2] },
		"last byte": func(data []byte) []byte { return data[:used-1] },
		"all noise": func(data []byte) []byte { noise(data); return data },
	}
	for at := 0; at < used; at += 4096 {
		cases[fmt.Sprint("zeros at ", at)] = func(data []byte) []byte { clear(data[at : at+4096]); return data }
		cases[fmt.Sprint("noise in the head at ", at)] = func(data []byte) []byte { noise(data[at+10 : at+80]); return data }
	}
	for name, garble := range cases {
		t.Run(name, func(t *testing.T) {
			// Noise in a page's head reaches one record at most.
			least := 0
			if strings.HasPrefix(name, "noise") {
				least = len(want) - 1
			}
			readAndRecover(t, garble(slices.Clone(file)), want, least)
		})
	}
}

func readAndRecover(t *testing.T, file []byte, want []string, least int) {
	b := benchFrom(t, file)
	got, err := b.stored()
	if err == nil {
		if !slices.Equal(got, want) {
			t.Fatalf("%d of %d assertions came, and no error", len(got), len(want))
		}
		return
	}
	if !fault.Is(err, boltfile.Damaged) || b.Status(true).Database.Healthy || !bytes.Equal(b.file(), file) {
		t.Fatalf("got %v, want damage that is reported and left alone", err)
	}
	r := b.recovered()
	got = b.contents()
	if len(got) != r.Saved || len(got) < len(want) && len(r.Lost) == 0 || len(got) < least {
		t.Errorf("%d of %d are there after %+v", len(got), len(want), r)
	}
	for _, text := range got {
		if !slices.Contains(want, text) {
			t.Errorf("recovery invented %s", text)
		}
	}
}

func TestRecoveryKeepsARevocationThatItCannotSave(t *testing.T) {
	good, root := newBench(t), testca.Root()
	acme, brand := root.Brand("acme")
	good.accept(append(brand, acme.Model("box"))...)
	good.accept(root.Revoke(acme))

	// The earlier revision of the key is still in a free page.
	b := benchFrom(t, bytes.ReplaceAll(good.file(), []byte("\nuntil: "), []byte("\x00\x00\x00\x00\x00\x00\x00\x00")))
	if !bytes.Contains(b.file(), brand[1].Bytes()) {
		t.Fatal("the test needs the stale copy")
	}
	if r := b.recovered(); r.Saved != 2 || !strings.Contains(r.Lost[0].Reason, "revision 1") || b.standingOf(acme.Model("box")).Stands() {
		t.Errorf("recovery: %+v", r)
	}
	b.refuse(schema.MissingPrerequisite, []string{"add revision 1"}, brand[1], acme.Model("box"))
}

func TestRecoveryKeepsTheWorkOfAnExpiredKeyAndTheFloor(t *testing.T) {
	b, root := newBench(t), testca.Root()
	acme := testca.NewKey("acme", "default")
	user := acme.SystemUser("jo", "box")
	b.accept(root.NewAccount("acme"), root.Certify(acme, "until: 2026-01-01T00:00:00Z"), acme.Model("box"), user, root.Declaration("tool", "acme"))
	b.accept(root.NewAccount("acme", "revision: 1"))
	want := b.contents()
	b.now = day("2030-01-01")
	for range 2 {
		if r := b.recovered(); len(r.Lost) != 0 || !slices.Equal(b.contents(), want) {
			t.Errorf("recovery: %+v", r)
		}
	}
	b.wantFloor("2022-01-01", false)
	if s := b.standingOf(user); s.Status != trust.Lapsed {
		t.Errorf("standing: %+v", s)
	}
}

func TestRecoveryRefusesARunningDaemonAndTheWrongRoots(t *testing.T) {
	b := filled(t)
	if _, err := database.Recover(t.Context(), b.dir, b.config(), false); !fault.Is(err, boltfile.InUse) {
		t.Errorf("while in use: %v", err)
	}
	b.stop()
	before, config := b.file(), b.config()
	config.Roots = testca.NewKey("another", "default").Roots()
	if _, err := database.Recover(t.Context(), b.dir, config, false); !fault.Is(err, database.NothingToRecover) || !bytes.Equal(before, b.file()) {
		t.Errorf("with other roots: %v", err)
	}
}

func TestBackupOpensAsADatabase(t *testing.T) {
	b := filled(t)
	f, err := b.Backup()
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	want := b.contents()
	b.accept(testca.Root().NewAccount("later"))
	copied, err := io.ReadAll(f)
	if err != nil {
		t.Fatal(err)
	}
	restored := benchFrom(t, copied)
	if !slices.Equal(restored.contents(), want) {
		t.Error("the backup differs")
	}
	restored.accept(testca.Root().NewAccount("later"))
}
