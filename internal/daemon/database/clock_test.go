package database_test

import (
	"testing"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

func (b *bench) wantFloor(floor string, behind bool) {
	b.t.Helper()
	if c := b.Status(false).Clock; !c.Floor.Equal(day(floor)) || c.Behind != behind {
		b.t.Errorf("clock %+v, want the floor at %s and behind=%v", c, floor, behind)
	}
}

func TestADeviceIn1970AcceptsACurrentBundle(t *testing.T) {
	b := newBench(t)
	b.now = day("1970-01-01")
	b.wantFloor("2019-01-01", true)
	acme, brand := testca.Root().Brand("acme")
	user := acme.SystemUser("jo", "box")
	b.accept(append(brand, acme.Model("box"), user)...)

	// Its key starts after the floor, which must not look like a revocation once the clock is right.
	b.now = day("2025-01-01")
	if s := b.standingOf(user); s.Status != trust.Valid {
		t.Errorf("standing: %+v", s)
	}
}

func TestTurningTheClockBackRevivesNoKey(t *testing.T) {
	b, root := newBench(t), testca.Root()
	acme := testca.NewKey("acme", "default")
	b.accept(root.NewAccount("acme"), root.Certify(acme, "until: 2023-01-01T00:00:00Z"))
	later := root.Declaration("tool", "acme", "timestamp: 2024-01-01T00:00:00Z")
	b.now = day("2022-06-01")

	// The proof counts in the batch that brings it.
	b.refuse(trust.KeyExpired, []string{"2022-06-01", "known to be 2024-01-01"}, acme.Model("box"), later)
	b.wantFloor("2019-01-01", false)

	b.accept(later)
	b.stop()
	b.open()
	b.wantFloor("2024-01-01", true)
	b.refuse(trust.KeyExpired, nil, acme.Model("box"))

	if _, err := b.ResetFloor(); err != nil {
		t.Fatal(err)
	}
	b.wantFloor("2019-01-01", false)
	b.accept(acme.Model("box"))
}

func TestOnlyTheStoresTimestampsRaiseTheFloor(t *testing.T) {
	b, root := newBench(t), testca.Root()
	const future = "timestamp: 2080-01-01T00:00:00Z"
	acme, brand := root.Brand("acme")
	delegating := root.Declaration("tool", "acme", "revision-authority:\n  -\n    account-id: acme\n    provenance:\n      - own")
	b.accept(append(brand, delegating, acme.Model("box", future), root.NewAccount("other", future), acme.Revision("tool", "acme", 1, "provenance: own", future))...)
	b.wantFloor("2022-01-01", false)

	b.refuse(pgp.BadSignature, nil, edited(t, root.Declaration("forged", "acme"), "2022", "2080"))
	if _, err := b.Add(t.Context(), []*schema.Doc{root.Declaration("tried", "acme", future)}, database.AddOptions{DryRun: true}); err != nil {
		t.Fatal(err)
	}
	b.wantFloor("2022-01-01", false)

	b.accept(root.Revision("tool", "acme", 2, future))
	b.wantFloor("2080-01-01", true)
}

func TestAThiefsDateCannotKeepHisRevocationOut(t *testing.T) {
	d, ending := newDevice(t), testca.NewKey(testca.RootAccount, "ending")
	d.accept(d.root.Certify(ending, "until: 2040-01-01T00:00:00Z"), d.root.Declaration("tool", "acme", "timestamp: 2026-01-01T00:00:00Z"))
	d.accept(d.store.Declaration("late", "acme", "timestamp: 2062-01-01T00:00:00Z"))
	d.wantFloor("2062-01-01", true)
	d.accept(ending.Revoke(d.store))
	d.wantFloor("2026-01-01", true)
}

func TestAResetFloorStaysDown(t *testing.T) {
	d := newDevice(t)
	wrong := d.root.Declaration("wrong", "acme", "timestamp: 2040-01-01T00:00:00Z")
	d.accept(wrong)
	must(d.ResetFloor())
	d.accept(wrong)
	d.accept(wrong, d.root.NewAccount("newcomer")) // a batch that does change something
	d.wantFloor("2019-01-01", false)
	d.accept(d.store.Declaration("late", "acme", "timestamp: 2062-01-01T00:00:00Z"))
	d.accept(d.root.Revoke(d.store))
	d.wantFloor("2019-01-01", false)
}

func TestTheFloorFallsWhenItsSignerIsNarrowed(t *testing.T) {
	d := newDevice(t)
	d.accept(d.store.Declaration("late", "acme", "timestamp: 2062-01-01T00:00:00Z"))
	d.accept(d.root.Certify(d.store, "revision: 1", onlySerials))
	d.wantFloor("2019-01-01", false)
}

func TestADateThatDoesNotStandRaisesNoFloor(t *testing.T) {
	d, under := newDevice(t), testca.NewKey(testca.RootAccount, "under-store")
	d.accept(d.store.Certify(under))
	d.now = day("2026-01-01")
	d.accept(d.root.Certify(d.store, "revision: 1\nsince: 2025-06-01T00:00:00Z"), d.root.Declaration("tool", "acme"))
	d.accept(under.Declaration("late", "acme", "timestamp: 2062-01-01T00:00:00Z"))
	d.wantFloor("2022-01-01", false)
}
