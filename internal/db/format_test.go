package db_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/schema"
	"github.com/assertd/assertd/internal/store"
	"github.com/assertd/assertd/internal/trust"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestFormat1Opens(t *testing.T) {
	read := func(name string) []byte { return must(os.ReadFile(filepath.Join("testdata", "format-1", name))) }
	docs := func(name string) []*schema.Doc { return must(schema.LoadStream(read(name))) }
	b := &bench{t: t, dir: t.TempDir(), now: day("2025-01-01"), roots: must(trust.NewRoots(false, docs("root.assert")))}
	file := must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(read("assertions.db.gz"))))))
	if err := os.WriteFile(filepath.Join(b.dir, store.FileName), file, 0o600); err != nil {
		t.Fatal(err)
	}
	b.open()
	defer b.stop()

	whole := func() {
		t.Helper()
		if !slices.Equal(b.contents(), sortedTexts(docs("stored.assert")...)) {
			t.Error("the assertions differ")
		}
		if audit := must(b.Audit(t.Context(), true)); !audit.OK {
			t.Errorf("audit: %+v", audit)
		}
		if report := b.accept(docs("superseded.assert")...); report.Older != 2 {
			t.Errorf("superseded revisions: %+v", report)
		}
		if id := must(b.Identity()); id.String() != "acme/box/A1" {
			t.Errorf("identity: %v", id)
		}
		want := db.User{ID: 1, Username: "jo", Email: "jo@example.com", UID: 1001, Sudoer: true, Expiration: day("2099-01-01"), Access: "in-force"}
		if users := must(b.Users()); !slices.Equal(users, []db.User{want}) {
			t.Errorf("users: %+v", users)
		}
		if imports := b.Status(true).Imports; len(imports) != 1 || imports[0].Source != "/dev/sdb1" {
			t.Errorf("imports: %+v", imports)
		}
		b.wantFloor("2024-06-01", false)
	}
	whole()
	b.recovered()
	whole()
}
