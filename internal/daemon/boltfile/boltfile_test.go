package boltfile

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func open(t *testing.T, dir string) *File {
	t.Helper()
	s, err := Open(dir, time.Now)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func update(t *testing.T, s *File, fn func(*Tx)) {
	t.Helper()
	if err := s.Update(func(tx *Tx) error { fn(tx); return nil }); err != nil {
		t.Fatal(err)
	}
}

func contents(t *testing.T, s *File) []byte {
	t.Helper()
	data, err := os.ReadFile(s.Path())
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestStateIsPrivate(t *testing.T) {
	existing := t.TempDir()
	if err := os.Chmod(existing, 0o755); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{existing, filepath.Join(t.TempDir(), "new", "state")} {
		for _, path := range []string{open(t, dir).Path(), dir} {
			if info, err := os.Stat(path); err != nil || info.Mode().Perm()&0o077 != 0 {
				t.Errorf("%s: %v, %v", path, info.Mode(), err)
			}
		}
	}
}

func TestASecondOpeningIsRefused(t *testing.T) {
	dir := t.TempDir()
	first := open(t, dir)
	before := contents(t, first)
	if _, err := Open(dir, time.Now); !fault.Is(err, InUse) || !bytes.Equal(before, contents(t, first)) {
		t.Errorf("got %v", err)
	}
}

func TestANewerFormatIsRefusedUntouched(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	update(t, s, func(tx *Tx) { Set(tx, formatSetting, Format+1) })
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	before := contents(t, s)
	_, opening := Open(dir, time.Now)
	_, salvaging := Salvage(t.Context(), s.Path())
	if !fault.Is(opening, NewerFormat) || !fault.Is(salvaging, NewerFormat) || !bytes.Equal(before, contents(t, s)) {
		t.Errorf("opening: %v; salvaging: %v", opening, salvaging)
	}
}

func TestHalfACreationIsStartedAgain(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, FileName+".new"), []byte("torn"), 0o600); err != nil {
		t.Fatal(err)
	}
	if problem := open(t, dir).Health(); problem != nil {
		t.Error(problem)
	}
}

func TestAFailedUpdateLeavesNothing(t *testing.T) {
	s, doc, failure := open(t, t.TempDir()), testca.Root().NewAccount("acme"), errors.New("changed my mind")
	before := contents(t, s)
	err := s.Update(func(tx *Tx) error {
		tx.Put([]Record{{Doc: doc}})
		return failure
	})
	if !errors.Is(err, failure) || !bytes.Equal(before, contents(t, s)) || s.Health() != nil {
		t.Errorf("got %v, and health %v", err, s.Health())
	}
}

func TestForgettingKeepsTheRevisionThroughSalvage(t *testing.T) {
	s, doc, stored := open(t, t.TempDir()), testca.Root().NewAccount("acme", "revision: 3"), time.Unix(1e9, 5).UTC()
	salvaged := func() int {
		remains, err := Salvage(t.Context(), s.Path())
		if err != nil || len(remains.Lost) > 0 {
			t.Fatalf("%+v, %v", remains, err)
		}
		defer remains.Close()
		return remains.Count()
	}
	update(t, s, func(tx *Tx) { tx.Put([]Record{{doc, stored}}) })
	update(t, s, func(tx *Tx) {
		if got, at := tx.Get(doc.Ref); got == nil || !at.Equal(stored) {
			t.Errorf("got %v, stored at %v", got, at)
		}
		tx.Forget(doc)
	})
	update(t, s, func(tx *Tx) {
		if tx.Holds(doc) || tx.Remembered(doc.Ref)[0].Revision != 3 || len(tx.Counts()) != 0 || tx.Check(func(Record) {}) != nil {
			t.Error("forgetting left the wrong things behind")
		}
	})
	if salvaged() != 0 {
		t.Error("salvage brought back what was forgotten")
	}
	update(t, s, func(tx *Tx) { tx.Put([]Record{{doc, stored}}) })
	if salvaged() != 1 {
		t.Error("salvage lost what was added again")
	}
}

func TestCheckFindsBrokenIndexes(t *testing.T) {
	doc := testca.Root().NewAccount("acme")
	for want, spoil := range map[string]func(*Tx) error{
		"missing from the primary index": func(tx *Tx) error { return tx.bucket(primaryBucket).Delete(primaryKey(doc.Ref)) },
		"missing from a search index":    func(tx *Tx) error { return tx.bucket(searchBucket).Delete(searchKeys(doc, 1)[0]) },
		"search index has 2 entries":     func(tx *Tx) error { return tx.bucket(searchBucket).Put(searchKeys(doc, 7)[0], nil) },
		"setting fails its checksum":     func(tx *Tx) error { return tx.bucket(settingsBucket).Put([]byte("x"), []byte("y")) },
	} {
		update(t, open(t, t.TempDir()), func(tx *Tx) {
			tx.Put([]Record{{Doc: doc}})
			tx.wrote(spoil(tx))
			if got := strings.Join(tx.Check(func(Record) {}), "\n"); !strings.Contains(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}

func TestOurOwnPanicIsNotCalledDamage(t *testing.T) {
	s := open(t, t.TempDir())
	defer func() {
		if recover() == nil || s.Health() != nil {
			t.Errorf("the panic was swallowed; health %v", s.Health())
		}
		update(t, s, func(tx *Tx) { Set(tx, "still", "works") })
	}()
	_ = s.Update(func(*Tx) error { panic("a bug") })
}
