package database_test

import (
	"bytes"
	"compress/gzip"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

var fixtureDir = flag.String("fixture", "", "write a fixture of the present format to this new `folder`")

const fixtureBase = "type: base-declaration\nauthority-id: canonical\nseries: 16\nplugs:\n  camera:\n    allow-auto-connection: false\ntimestamp: 2024-01-01T00:00:00Z\n\n$builtin\n"

// TestMakeFixture plays a history that leaves every sort of stored state. What it
// writes must pass the checks of the newest fixture, so this keeps working between formats.
func TestMakeFixture(t *testing.T) {
	b, root := newBench(t), testca.Root()
	do := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	acme, brand := root.Brand("acme")
	retired, leaked := testca.NewKey("acme", "retired"), testca.NewKey("acme", "leaked")
	superseded := []*schema.Doc{acme.Model("box"), root.Certify(retired)}
	b.accept(slices.Concat(brand, superseded, []*schema.Doc{root.Certify(leaked)})...)
	b.accept(acme.Model("box", "revision: 1"), acme.Serial("box", "A1"), root.Revoke(retired), setAbout(acme, "fleet", 1, "optional"),
		root.Declaration("tool", "acme"), root.Revision("tool", "acme", 1, "timestamp: 2024-06-01T00:00:00Z"),
		acme.SystemUser("jo", "box", "format: 2\nuser-presence: until-expiration"), acme.SystemUser("gone", "box"), leaked.SystemUser("thief", "box"))
	must(b.Forget(database.Selector{Type: superseded[1].Type, Filter: map[string]string{"name": "retired"}}, false, false))
	do(b.SetIdentity(wire.Identity{Brand: "acme", Model: "box", Serial: "A1"}, false))

	for i, name := range []string{"jo", "thief", "gone"} {
		r := must(b.ReserveUser(wire.UserRequest{Email: name + "@example.com", Username: name, Sudoer: true, ForceManaged: true}))
		do(b.ConfirmUser(r.User.ID, 1001+i))
	}
	do(b.BarUser(3))
	do(b.DropUser(3))
	// The thief's key is revoked, and a sound, lower revision takes the place of his.
	b.accept(leaked.Model("other", "revision: 99"))
	b.accept(root.Revoke(leaked))
	b.accept(acme.Model("other", "revision: 2"))
	thief := must(b.Reviews(t.Context()))[1]
	thief.User.Locked, thief.User.LockedFor, thief.User.LockedBy = true, "its key is revoked", thief.Witness
	_, _, err := b.KeepLogin(thief.Login)
	do(err)

	b.enforce("fleet")
	must(b.AdoptBase(fixtureBase))
	do(b.RecordImport(wire.Import{Time: b.now, Source: "/dev/sdb1", Outcome: wire.Imported}))
	do(b.SetRefreshPlace(wire.RefreshPlace{Rest: "model/16/acme/box"}))
	b.Okay(b.t.Context(), &database.WarningCache{}, database.InstalledSnaps{}, day("2026-01-01"))

	// A garbled header makes the database rebuild itself. The last write gives it free pages again.
	b.stop()
	garbled := b.file()
	garbled[16] ^= 1
	do(os.WriteFile(filepath.Join(b.dir, "assertions.db"), garbled, 0o600))
	b.open()
	b.accept(root.NewAccount("last"))

	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(w.Write(b.file()))
	do(w.Close())
	dir := *fixtureDir
	if dir == "" {
		dir = filepath.Join(t.TempDir(), "fixture")
	}
	do(os.Mkdir(dir, 0o755))
	for name, data := range map[string][]byte{
		"assertions.db.gz":  packed.Bytes(),
		"root.assert":       bundle.Encode(root.TrustSet()),
		"stored.assert":     []byte(strings.Join(b.contents(), "\n")),
		"superseded.assert": bundle.Encode(superseded),
	} {
		do(os.WriteFile(filepath.Join(dir, name), data, 0o644))
	}
	holdsFormat2(t, dir)
}
