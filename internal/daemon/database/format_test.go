package database_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// opensWhole holds a fixture to what all of them have and to more: as it is, at the next start, and after recover.
func opensWhole(t *testing.T, fixture string, more func(*bench)) {
	read := func(name string) []byte { return must(os.ReadFile(filepath.Join(fixture, name))) }
	docs := func(name string) []*schema.Doc { return must(schema.LoadStream(read(name))) }
	b := &bench{t: t, dir: t.TempDir(), now: day("2025-01-01"), roots: must(trust.NewRoots(false, docs("root.assert")))}
	file := must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(read("assertions.db.gz"))))))
	whole := func() {
		t.Helper()
		status := b.Status(true)
		if f := status.Database; !f.Healthy || !f.Checked || f.Format != boltfile.Format {
			t.Errorf("status: %+v", f)
		}
		if !slices.Equal(b.contents(), sortedTexts(docs("stored.assert")...)) {
			t.Error("the assertions differ")
		}
		if report := b.accept(docs("superseded.assert")...); report.Older != 2 {
			t.Errorf("superseded revisions: %+v", report)
		}
		if id := must(b.Identity()); id.String() != "acme/box/A1" {
			t.Errorf("identity: %v", id)
		}
		want := wire.User{ID: 1, Username: "jo", Email: "jo@example.com", UID: 1001, Sudoer: true, Expiration: day("2099-01-01"), Access: "in-force"}
		if users := must(b.Users()); len(users) == 0 || users[0] != want {
			t.Errorf("users: %+v", users)
		}
		if len(status.Imports) != 1 || status.Imports[0].Source != "/dev/sdb1" {
			t.Errorf("imports: %+v", status.Imports)
		}
		b.wantFloor("2024-06-01", false)
		more(b)
	}
	// recover may meet the file before any daemon of this release has.
	for _, recoverFirst := range []bool{true, false} {
		if err := os.WriteFile(filepath.Join(b.dir, boltfile.FileName), file, 0o600); err != nil {
			t.Fatal(err)
		}
		if recoverFirst {
			if r := must(database.Recover(t.Context(), b.dir, b.config(), false)); len(r.Lost) > 0 {
				t.Errorf("recovery: %+v", r)
			}
		}
		for range 2 {
			b.open()
			whole()
			b.stop()
		}
	}
}

func TestFormat1Opens(t *testing.T) {
	opensWhole(t, filepath.Join("testdata", "format-1"), func(b *bench) {
		if audit := must(b.Audit(t.Context(), true)); !audit.OK || len(must(b.Users())) != 1 || len(b.Status(true).Database.Recoveries) > 0 {
			t.Errorf("audit: %+v; status: %+v", audit, b.Status(true))
		}
	})
}

func TestFormat2Opens(t *testing.T) { holdsFormat2(t, filepath.Join("testdata", "format-2")) }

func holdsFormat2(t *testing.T, fixture string) {
	opensWhole(t, fixture, func(b *bench) {
		if audit := must(b.Audit(t.Context(), true)); audit.Findings.Count != 1 || audit.Findings.Listed[0].Kind != fault.Kind(trust.Revoked) {
			t.Errorf("only the thief's system-user should be found: %+v", audit)
		}
		reviews := must(b.Reviews(t.Context()))
		if len(reviews) != 2 || reviews[0].Grant.Doc() == nil || !reviews[1].User.Locked || reviews[1].User.LockedBy.Type == "" || reviews[1].User.Access != policy.Withdrawn {
			t.Errorf("users: %+v", reviews)
		}
		if _, err := b.ReserveUser(wire.UserRequest{Email: "gone@example.com", Username: "gone", ForceManaged: true}); err == nil || !strings.Contains(err.Error(), "bar") {
			t.Errorf("a barred user: %v", err)
		}
		b.expectEnforced("[acme/fleet=1]")
		if base := must(b.BaseDeclaration()); base.PlugRules != 1 || !base.Adopted.Equal(b.now) {
			t.Errorf("base-declaration: %+v", base)
		}
		if place := must(b.RefreshPlace()); place.Rest != "model/16/acme/box" {
			t.Errorf("refresh: %+v", place)
		}
		if warnings := b.Warnings(b.t.Context(), &database.WarningCache{}, database.InstalledSnaps{}); !slices.ContainsFunc(warnings, func(w database.Warning) bool { return w.Shown.Equal(b.now) }) {
			t.Errorf("warnings: %+v", warnings)
		}
		if recoveries := b.Status(true).Database.Recoveries; len(recoveries) != 1 || !recoveries[0].Time.Equal(b.now) {
			t.Errorf("recoveries: %+v", recoveries)
		}
	})
}
