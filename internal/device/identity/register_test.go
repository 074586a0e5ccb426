package identity_test

import (
	"bytes"
	"crypto/x509"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

// asksWith demands that a request is signed with key.
func (r *rig) asksWith(options identity.SerialOptions, key *testca.Key) []*schema.Doc {
	r.Helper()
	docs := r.decode(r.Request(r.Context(), options))
	r.must(key.Public.Verify(docs[0].Content(), docs[0].Signature()))
	return docs
}

func TestRegisterTakesOnlyThisDevicesSerial(t *testing.T) {
	r := newRig(t)
	stranger, chain := testca.Root().Brand("stranger")
	r.refused(r.register(serial(r.acme, "A1", second())), identity.WrongKey)
	r.refused(r.register(serial(r.acme, "A1", first(), "model: other"), r.acme.Model("other")), identity.WrongModel)
	r.refused(r.register(serial(stranger, "A1", first(), "brand-id: stranger"), stranger.Model("box"), chain[0], chain[1]), identity.WrongModel)
	r.refused(r.register(serial(stranger, "A1", first()), chain[0], chain[1]), schema.WrongSigner)
	r.refused(r.register(serial(r.acme, "A1", first()), serial(r.acme, "A2", first())), identity.WrongInput)
	r.refused(r.register(r.acme.Model("box")), identity.WrongInput)
	r.is("acme/box", first())
	if stored, err := r.Daemon.Find(r.Context(), "serial", nil); err != nil || len(stored) > 0 {
		t.Errorf("a refusal stored %v (%v)", stored, err)
	}

	for range 2 {
		r.must(r.register(serial(r.acme, "A1", first())))
		r.is("acme/box/A1", first())
	}
	r.refused(r.register(serial(r.acme, "A2", first())), wire.IdentityAlreadySet)
	_, err := r.Register(r.Context(), bundled(serial(r.acme, "A2", first())), true)
	r.must(err)
	r.is("acme/box/A2", first())
}

func TestTheOldKeyGoesOnlyOnceTheNewSerialIsStored(t *testing.T) {
	r := newRig(t)
	old := serial(r.acme, "A1", first())
	r.must(r.register(old))
	r.plant(second())
	if docs := r.asksWith(identity.SerialOptions{}, first()); len(docs) != 2 || docs[0].Text("serial") != "A1" {
		t.Errorf("asking again gives %v", docs)
	}
	if docs := r.asksWith(identity.SerialOptions{NewKey: true}, second()); len(docs) != 3 || !bytes.Equal(docs[2].Bytes(), old.Bytes()) {
		t.Errorf("asking for a new key gives %v", docs)
	}

	r.refused(r.register(serial(r.acme, "A1", second())), identity.Replaced)
	r.refused(r.register(serial(testca.NewKey("acme", "unknown"), "A1", second(), "revision: 1")), schema.MissingPrerequisite)
	r.must(r.register(old))
	r.is("acme/box/A1", first(), second())

	r.must(r.register(serial(r.acme, "A1", second(), "revision: 1")))
	r.is("acme/box/A1", second())
	r.refused(r.register(old), identity.WrongKey)
}

func TestAPowerCutAfterTheSerialIsStored(t *testing.T) {
	r := newRig(t)
	r.must(r.register(serial(r.acme, "A1", first())))
	r.plant(second())
	r.add(serial(r.acme, "A1", second(), "revision: 1"))
	if proof := r.decode(r.Prove(r.Context(), "n")); proof[0].SignKeyID() != second().Public.ID() {
		t.Error("it proves with the old key")
	}
	r.asksWith(identity.SerialOptions{}, second())
	r.is("acme/box/A1", second())
}

func TestAForgottenSerialsKeyIsNotOfferedAgain(t *testing.T) {
	r := newRig(t)
	r.must(r.register(serial(r.acme, "A1", first())))
	_, err := r.db.ForgetSerial()
	r.must(err)
	r.plant(second())
	r.asksWith(identity.SerialOptions{}, second())
	r.must(r.register(serial(r.acme, "B1", second())))
	r.is("acme/box/B1", second())
}

func TestAKeyThatCannotBeUsedIsNeverReplacedInSilence(t *testing.T) {
	r := newRig(t)
	r.must(os.Chmod(r.path("next.key"), 0o640))
	_, err := r.Request(r.Context(), identity.SerialOptions{})
	r.refused(err, identity.UnusableKey)

	r.must(os.Chmod(r.path("next.key"), 0o600))
	r.must(r.register(serial(r.acme, "A1", first())))
	text, err := os.ReadFile(r.path("current.key"))
	r.must(err)
	r.must(os.WriteFile(r.path("current.key"), text[:len(text)/2], 0o600))
	r.plant(second())
	_, err = r.Request(r.Context(), identity.SerialOptions{})
	r.refused(err, identity.UnusableKey)
	r.asksWith(identity.SerialOptions{NewKey: true}, second())
	r.must(r.register(serial(r.acme, "A1", second(), "revision: 1")))
	r.is("acme/box/A1", second())
}

func TestImport(t *testing.T) {
	r := newRig(t)
	_, err := r.Import(r.Context(), second().Private)
	r.refused(err, identity.KeyInTheWay)

	r.add(serial(r.acme, "A1", second()))
	r.must(r.db.SetIdentity(wire.Identity{Brand: "acme", Model: "box", Serial: "A1"}, false))
	_, err = r.Prove(r.Context(), "n")
	r.refused(err, identity.KeyNotHeld)
	_, err = r.Import(r.Context(), r.acme.Private)
	r.refused(err, identity.WrongKey)
	for _, want := range []bool{true, false} {
		if added, err := r.Import(r.Context(), second().Private); err != nil || added != want {
			t.Errorf("added: %v (%v)", added, err)
		}
	}
	r.is("acme/box/A1", first(), second())
}

// A manager that has lost its key must not cost the device the one that it has.
func TestAManagersKeyMustStillBeThere(t *testing.T) {
	r := newRig(t)
	r.must(r.register(serial(r.acme, "A1", first())))
	dir := t.TempDir()
	der, err := x509.MarshalPKIXPublicKey(r.acme.Public.RSA())
	r.must(err)
	r.must(os.WriteFile(filepath.Join(dir, "der"), der, 0o600))
	r.must(os.WriteFile(r.path("next.key"), []byte(`{"managed-key": "hsm", "sha3-384": "`+second().Public.ID()+`"}`), 0o600))
	renewed := serial(r.acme, "A1", second(), "revision: 1")
	r.refused(r.register(renewed), identity.KeyNotHeld)

	r.Keys.Manager, err = filepath.Abs("testdata/manager")
	r.must(err)
	r.must(os.Symlink(r.Keys.Manager, filepath.Join(dir, "manager")))
	r.Keys.Manager = filepath.Join(dir, "manager")
	if err := r.register(renewed); err == nil || !strings.Contains(err.Error(), "is now "+r.acme.Public.ID()) {
		t.Errorf("got %v", err)
	}
	if proof := r.decode(r.Prove(r.Context(), "n")); proof[0].SignKeyID() != first().Public.ID() {
		t.Error("the old key is gone")
	}
}

func TestKeyFileIsSnapdsFormat(t *testing.T) {
	text, err := identity.EncodeKey(first().Private)
	// The byte 1, a secret-key packet's tag, its length, version 4, and 2016-01-01.
	if line, _, _ := bytes.Cut(text, []byte("\n")); err != nil || len(line) != 76 || !bytes.HasPrefix(line, []byte("AcX")) || string(line[6:12]) != "RWhcGA" {
		t.Fatalf("it starts %q (%v)", line[:12], err)
	}
	if back, err := identity.DecodeKey(text); err != nil || pgp.NewPublicKey(&back.PublicKey).ID() != first().Public.ID() {
		t.Errorf("read back: %v", err)
	}
	for _, bad := range [][]byte{nil, text[:len(text)/2], text[:77*3], first().Public.Encode(), []byte("AQ==")} {
		if _, err := identity.DecodeKey(bad); err == nil {
			t.Errorf("%d bytes were taken for a key", len(bad))
		}
	}
}
