package migrate_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/device/migrate"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func year(y int) time.Time { return time.Date(y, time.January, 1, 0, 0, 0, 0, time.UTC) }

// rig is a state folder and a database, in the year 2030.
type rig struct {
	*testing.T
	dir string
	db  *database.DB
}

func newRig(t *testing.T) rig {
	d, err := database.Open(t.TempDir(), database.Config{Roots: testca.Root().Roots(), Now: func() time.Time { return year(2030) }})
	r := rig{t, t.TempDir(), d}
	r.must(err)
	t.Cleanup(func() { _ = d.Close() })
	return r
}

func (r rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r rig) path(doc *schema.Doc, file string) string {
	return filepath.Join(r.dir, "assertions/asserts-v0", doc.Ref.Type, doc.Ref.Key, file)
}

func (r rig) write(path string, data []byte) {
	r.must(os.MkdirAll(filepath.Dir(path), 0o755))
	r.must(os.WriteFile(path, data, 0o644))
}

func (r rig) put(written int, docs ...*schema.Doc) {
	for _, doc := range docs {
		path := r.path(doc, "active")
		if doc.Format > 0 {
			path += fmt.Sprint(".", doc.Format)
		}
		r.write(path, doc.Bytes())
		r.must(os.Chtimes(path, year(written), year(written)))
	}
}

// migrate demands that exactly these kinds are left, and that all that is stored then stands.
func (r rig) migrate(left ...fault.Kind) *migrate.Result {
	r.Helper()
	folder, err := migrate.Read(r.dir)
	r.must(err)
	result, err := folder.Send(r.post)
	r.must(err)
	var got []fault.Kind
	for _, e := range result.Left {
		got = append(got, e.Kind)
	}
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(left))) {
		r.Errorf("left %v, want %v", result.Left, left)
	}
	audit, err := r.db.Audit(r.Context(), true)
	if r.must(err); !audit.OK {
		r.Errorf("audit: %v", audit.Findings.Listed)
	}
	return result
}

func (r rig) post(part wire.MigrateRequest) (*wire.MigrateResult, error) {
	var (
		docs    []*schema.Doc
		written []time.Time
	)
	for _, h := range part.Assertions {
		doc, err := schema.LoadBytes([]byte(h.Text))
		r.must(err)
		docs, written = append(docs, doc), append(written, h.Written)
	}
	taken, err := r.db.Migrate(r.Context(), docs, written)
	if err == nil && part.Identity != nil {
		taken.Identity, err = r.db.MigrateIdentity(*part.Identity)
	}
	return taken, err
}

func (r rig) holds(doc *schema.Doc) (held bool) {
	r.must(r.db.View(func(v *trust.View) error {
		stored := v.Get(doc.Ref)
		held = stored != nil && bytes.Equal(stored.Bytes(), doc.Bytes())
		return nil
	}))
	return held
}

func TestSigningTime(t *testing.T) {
	const (
		expired = "until: 2025-01-01T00:00:00Z"
		revoked = "revision: 1\nuntil: " + testca.Since
	)
	root, acme := testca.Root(), testca.NewKey("acme", "default")
	model, user := acme.Model("box"), acme.SystemUser("jo", "box")
	undated := acme.Sign("type: snap-developer\npublisher-id: acme\nsnap-id: " + testca.SnapID("hello"))
	for name, c := range map[string]struct {
		key     string
		doc     *schema.Doc
		written int
		left    fault.Kind
	}{
		"model, expired key":          {expired, model, 2029, ""},
		"model, signed after the end": {expired, acme.Model("box", "timestamp: 2026-01-01T00:00:00Z"), 2024, trust.TimestampTooLate},
		"model, older than the key":   {"since: 2023-01-01T00:00:00Z", model, 2024, trust.TimestampTooOld},
		"model, revoked key":          {revoked, model, 2022, "revoked"},
		"model, key yet to start":     {"since: 2040-01-01T00:00:00Z", acme.Model("box", "timestamp: 2041-01-01T00:00:00Z"), 2022, trust.KeyNotYetValid},
		"user, current key":           {"", user, 1971, ""},
		"user, written in time":       {expired, user, 2024, ""},
		"user, copied later":          {expired, user, 2029, trust.UnknownSigningTime},
		"user, starts after the end":  {expired, acme.SystemUser("jo", "box", "since: 2026-01-01T00:00:00Z"), 2024, trust.UnknownSigningTime},
		"user, revoked key":           {revoked, user, 2020, "revoked"},
		"undated, written in time":    {expired, undated, 2024, ""},
		"undated, copied later":       {expired, undated, 2029, trust.UnknownSigningTime},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.put(2029, root.NewAccount("acme"), root.Certify(acme, c.key), root.Declaration("hello", "acme"))
			r.put(c.written, c.doc)
			if c.left == "" {
				r.migrate()
				r.put(2029, c.doc) // once stored, it needs no evidence
				r.migrate()
			} else {
				r.migrate(c.left)
			}
			if r.holds(c.doc) != (c.left == "") {
				t.Errorf("stored: %v", r.holds(c.doc))
			}
		})
	}
}

func TestKeyUnderAnExpiredKeyIsDatedByItsOwnStart(t *testing.T) {
	root, old, acme := testca.Root(), testca.NewKey(testca.RootAccount, "old"), testca.NewKey("acme", "default")
	r := newRig(t)
	r.put(2029, root.Certify(old, "until: 2025-01-01T00:00:00Z"), old.NewAccount("acme"), old.Certify(acme), acme.Model("box"),
		old.Certify(testca.NewKey("acme", "late"), "since: 2026-01-01T00:00:00Z"))
	if got := r.migrate(trust.UnknownSigningTime); got.Added != 4 {
		t.Errorf("got %+v", got)
	}
}

func TestHighestSupportedRevisionWins(t *testing.T) {
	declare := func(headers string) *schema.Doc {
		return testca.Root().Declaration("hello", testca.RootAccount, headers)
	}
	r, current := newRig(t), declare("format: 1\nrevision: 5")
	r.put(2029, declare("revision: 1"), current, declare("format: 2\nrevision: 3"), declare("format: 99\nrevision: 9"))
	if got := r.migrate(trust.UnsupportedFormat); got.Added != 1 || got.Older != 2 || !r.holds(current) {
		t.Errorf("got %+v", got)
	}
}

func TestDamagedRevocationDoesNotReviveTheKey(t *testing.T) {
	root := testca.Root()
	acme, brand := root.Brand("acme")
	revocation := root.Certify(acme, "format: 1\nrevision: 1\nuntil: "+testca.Since).Bytes()
	for _, c := range []struct {
		data []byte
		left []fault.Kind
	}{
		{bytes.Replace(revocation, []byte("revision: 1"), []byte("revision: 2"), 1), []fault.Kind{pgp.BadSignature, trust.KeyExpired}},
		{nil, []fault.Kind{"not-an-assertion", migrate.MaybeSuperseded, schema.MissingPrerequisite}},
	} {
		r := newRig(t)
		r.put(2029, brand[0], brand[1], acme.Model("box"))
		r.write(r.path(brand[1], "active.1"), c.data)
		if got := r.migrate(c.left...); got.Added != 1 {
			t.Errorf("got %+v", got)
		}
	}
}

func TestOddFilesNeitherStopItNorChange(t *testing.T) {
	r, account := newRig(t), testca.Root().NewAccount("acme")
	r.put(2029, account)
	outside := filepath.Join(t.TempDir(), "outside")
	r.write(outside, testca.Root().NewAccount("other").Bytes())
	r.must(unix.Mkfifo(r.path(account, "active.1"), 0o644))
	r.must(unix.Mkfifo(filepath.Join(r.dir, "state.json"), 0o644))
	r.must(os.Symlink("active.2", r.path(account, "active.2")))
	r.must(os.Symlink("..", r.path(account, "active.3")))
	r.must(os.Symlink(outside, r.path(account, "active.4")))
	r.write(r.path(account, "active.Xy12~"), nil)
	list := func() (entries []string) {
		r.must(filepath.Walk(r.dir, func(path string, info fs.FileInfo, err error) error {
			entries = append(entries, fmt.Sprint(path, info.Size(), info.Mode(), info.ModTime()))
			return err
		}))
		return entries
	}
	before := list()
	got := r.migrate(migrate.NotRegular, migrate.NotRegular, migrate.NotRegular, fault.Unreadable, fault.Unreadable, migrate.Stray)
	if got.Added != 1 || !slices.Equal(before, list()) {
		t.Errorf("got %+v, and the folder is now %q", got, list())
	}
	if _, err := migrate.Read(r.path(account, "active.1")); !fault.Is(err, fault.Unreadable) {
		t.Errorf("a FIFO as the folder: %v", err)
	}
}

func TestIdentity(t *testing.T) {
	acme, brand := testca.Root().Brand("acme")
	for device, c := range map[string]struct {
		want string
		left []fault.Kind
	}{
		`{"brand": "acme", "model": "box", "serial": "1"}`: {want: "acme/box/1"},
		`{"brand": "acme", "model": "box", "serial": "2"}`: {want: "acme/box"},
		`{"brand": "acme", "model": "other"}`:              {},
		`{}`:                                               {},
		`{"brand": "acme"}`:                                {left: []fault.Kind{migrate.BadState}},
		`cut short`:                                        {left: []fault.Kind{migrate.BadState}},
	} {
		r := newRig(t)
		r.put(2029, brand[0], brand[1], acme.Model("box"), acme.Serial("box", "1"))
		r.write(filepath.Join(r.dir, "state.json"), []byte(`{"data": {"auth": {"device": `+device+`}}}`))
		got := r.migrate(c.left...)
		if id, err := r.db.Identity(); err != nil || id.String() != c.want || got.Added != 4 {
			t.Errorf("%s gives %v, %+v, %v", device, id, got, err)
		}
	}
}
