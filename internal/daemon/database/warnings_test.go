package database_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// expectPending demands one pending warning for each text, and no other. A fresh cache stands for a fresh daemon.
func (b *bench) expectPending(texts ...string) (latest time.Time) {
	b.t.Helper()
	var pending []string
	for _, w := range b.Warnings(b.t.Context(), new(database.WarningCache), database.InstalledSnaps{}) {
		if w.Pending {
			pending, latest = append(pending, w.Message), w.Added
		}
	}
	if len(pending) != len(texts) {
		b.t.Fatalf("pending: %q, want %q", pending, texts)
	}
	for i, text := range texts {
		if !strings.Contains(pending[i], text) {
			b.t.Errorf("%q does not say %q", pending[i], text)
		}
	}
	return latest
}

func TestARevokedKeyIsAWarningWhileItAffectsSomething(t *testing.T) {
	b, root := newBench(t), testca.Root()
	acme, chain := root.Brand("acme")
	idle, fresh := testca.NewKey("acme", "old"), testca.NewKey("acme", "new")
	b.accept(append(chain, root.Certify(idle), root.Certify(fresh), acme.Model("one"), acme.Model("two"))...)
	b.accept(root.Revoke(idle))
	b.expectPending()
	b.accept(root.Revoke(acme))
	b.expectPending(`key "default" of "acme"`)
	b.accept(fresh.Model("two", "revision: 1"))
	b.expectPending("is revoked")
	b.accept(fresh.Model("one", "revision: 1"))
	b.expectPending()
}

func TestWarningsOfTime(t *testing.T) {
	b, root := newBench(t), testca.Root()
	b.accept(root.NewAccount("acme"), root.Certify(testca.NewKey("acme", "default"), "until: 2025-03-01T00:00:00Z"))
	b.expectPending()
	b.now = day("2025-02-15")
	b.expectPending("expires on 2025-03-01")
	b.now = day("1970-01-02")
	b.expectPending("clock is behind")
	b.now = day("2025-03-02")
	b.expectPending()
}

func TestOkayHidesOnlyWhatWasSeen(t *testing.T) {
	b, root := newBench(t), testca.Root()
	acme, chain := root.Brand("acme")
	b.accept(append(chain, setAbout(acme, "a", 1, "optional"))...)
	b.enforce("a")
	b.accept(setAbout(acme, "a", 2, "required"))
	seen := b.expectPending("acme/a=2 is not met")
	b.accept(root.Certify(testca.NewKey("acme", "old"), "until: 2025-01-20T00:00:00Z"))
	for _, want := range []int{1, 0} {
		if n := b.Okay(b.t.Context(), new(database.WarningCache), database.InstalledSnaps{}, seen); n != want {
			t.Errorf("acknowledged %d, want %d", n, want)
		}
	}
	b.stop()
	b.open()
	b.expectPending("expires")
	b.now = b.now.Add(25 * time.Hour)
	b.expectPending("is not met", "expires")
}

func TestADamagedDatabaseIsAWarning(t *testing.T) {
	b := newBench(t)
	b.stop()
	if err := os.WriteFile(filepath.Join(b.dir, boltfile.FileName), []byte(strings.Repeat("junk", 8192)), 0o600); err != nil {
		t.Fatal(err)
	}
	b.open()
	var cache database.WarningCache
	seen := b.expectPending("damaged")
	if n := b.Okay(b.t.Context(), &cache, database.InstalledSnaps{}, seen); n != 1 || b.Warnings(b.t.Context(), &cache, database.InstalledSnaps{})[0].Pending {
		t.Errorf("acknowledged %d, or it is still pending", n)
	}
}
