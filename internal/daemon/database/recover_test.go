package database_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// plant writes to the file of a bench with no check.
func (b *bench) plant(change func(*boltfile.Tx)) {
	b.t.Helper()
	b.stop()
	s := must(boltfile.Open(b.dir, time.Now))
	err := s.Update(func(tx *boltfile.Tx) error { change(tx); return nil })
	if closing := s.Close(); err != nil || closing != nil {
		b.t.Fatal(err, closing)
	}
	b.open()
}

func TestRecoveryKeepsWhatDoesNotStand(t *testing.T) {
	b, root := newBench(t), testca.Root()
	acme, brand := root.Brand("acme")
	model, unrooted := acme.Model("box"), testca.NewKey("stranger", "default").NewAccount("last")
	b.accept(append(brand, model)...)
	b.accept(root.Revoke(acme))
	b.plant(func(tx *boltfile.Tx) { tx.Put([]boltfile.Record{{Doc: unrooted, Stored: b.now}}) })
	want := b.contents()
	if r := b.recovered(); len(r.Lost) > 0 || !slices.Equal(b.contents(), want) ||
		b.standingOf(model).Status != trust.Revoked || b.standingOf(unrooted).Status != trust.Unrooted {
		t.Errorf("recovery: %+v", r)
	}
}

func TestRecoveryChecksSignatures(t *testing.T) {
	b, root := newBench(t), testca.Root()
	sound := root.NewAccount("acme", "revision: 1")
	forged := must(schema.LoadBytes(slices.Concat(root.NewAccount("acme", "revision: 7").Content(), []byte("\n\n"), sound.Signature())))
	b.plant(func(tx *boltfile.Tx) { tx.Put([]boltfile.Record{{Doc: forged, Stored: b.now}}) })
	if r := b.recovered(); r.Saved != 0 || len(r.Lost) != 1 || len(b.contents()) != 0 || b.accept(sound).Added != 1 {
		t.Errorf("recovery: %+v", r)
	}
}

func TestRecoveryBringsBackNoPendingUser(t *testing.T) {
	good, root := newBench(t), testca.Root()
	acme, brand := root.Brand("acme")
	good.accept(append(brand, acme.Model("box"), acme.SystemUser("jo", "box"))...)
	if err := good.SetIdentity(wire.Identity{Brand: "acme", Model: "box"}, false); err != nil {
		t.Fatal(err)
	}
	request := wire.UserRequest{Email: "jo@example.com", Username: "jo"}
	reserved := must(good.ReserveUser(request))

	// One that really is pending stays, for the timer to clear up after.
	if good.recovered(); !must(good.Users())[0].Pending {
		t.Fatal("recovery of a sound file changed the record")
	}
	if err := good.ConfirmUser(reserved.User.ID, 1001); err != nil {
		t.Fatal(err)
	}
	b := benchFrom(t, bytes.ReplaceAll(good.file(), []byte(`"uid":1001`), []byte(`"uid":7777`)))
	if !bytes.Contains(b.file(), []byte(`"pending":true`)) {
		t.Fatal("the test needs the stale copy")
	}
	if _, err := b.ReserveUser(request); !fault.Is(err, boltfile.Damaged) {
		t.Errorf("a second account: %v", err)
	}
	if r := b.recovered(); len(must(b.Users())) != 0 || len(r.Lost) != 1 || !strings.Contains(r.Lost[0].What, "users") {
		t.Errorf("users: %+v; recovery: %+v", must(b.Users()), r)
	}
}
