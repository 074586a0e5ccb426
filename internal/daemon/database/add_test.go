package database_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

func TestHighestRevisionWins(t *testing.T) {
	b, root := newBench(t), testca.Root()
	first, second := root.NewAccount("acme", "revision: 1"), root.NewAccount("acme", "revision: 2\nusername: renamed")
	for _, step := range []struct {
		doc  *schema.Doc
		want trust.Outcome
		note string
	}{
		{first, trust.Added, ""},
		{first, trust.Unchanged, ""},
		{second, trust.Updated, "replaces revision 1"},
		{first, trust.Older, "revision 2 is stored"},
		{root.NewAccount("acme", "revision: 2"), trust.Unchanged, "sign with a higher revision"},
		{root.NewAccount(testca.RootAccount, "revision: 9"), trust.Unchanged, "built in"},
	} {
		if got := b.accept(step.doc).Assertions[0]; got.Outcome != step.want || !strings.Contains(got.Note, step.note) {
			t.Errorf("got %+v, want %s and %q", got, step.want, step.note)
		}
	}
	if got := b.contents(); !slices.Equal(got, sortedTexts(second)) {
		t.Errorf("stored: %q", got)
	}
	for username, want := range map[string]int{"acme": 0, "renamed": 1} {
		if found, err := b.list("account", map[string]string{"username": username}); err != nil || len(found) != want {
			t.Errorf("username=%s found %d, want %d: %v", username, len(found), want, err)
		}
	}
}

func TestDryRunStoresNothing(t *testing.T) {
	b := newBench(t)
	_, docs := testca.Root().Brand("acme")
	report, err := b.Add(t.Context(), docs, database.AddOptions{DryRun: true})
	if err != nil || report.Added != 2 || !report.DryRun || len(b.contents()) != 0 {
		t.Errorf("got %+v, %v, and %d stored", report, err, len(b.contents()))
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	b, root := newBench(t), testca.Root()
	acme, brand := root.Brand("acme")
	b.accept(brand...)
	key := func(name, dates string) (*testca.Key, *schema.Doc) {
		k := testca.NewKey("acme", name)
		return k, root.Certify(k, dates)
	}

	b.refuse(pgp.BadSignature, []string{"model (16/acme/box)", "content differs from what was signed", `"acme" must sign it again`},
		root.NewAccount("innocent"), edited(t, acme.Model("box"), "amd64", "arm64"))
	// An edit that also breaks a reference is still reported as an edit, and as nothing else.
	if problems := b.refuse(pgp.BadSignature, nil, edited(t, root.Declaration("tool", "acme"), "publisher-id: acme", "publisher-id: other")); len(problems) != 1 {
		t.Errorf("more than the edit is reported: %v", problems)
	}

	k, cert := key("future", "since: 2030-01-01T00:00:00Z")
	b.refuse(trust.KeyNotYetValid, []string{"not yet valid", "2030-01-01", "2025-01-01"}, cert, k.Model("box", "timestamp: 2030-02-01T00:00:00Z"))
	k, cert = key("past", "until: 2024-01-01T00:00:00Z")
	b.refuse(trust.KeyExpired, []string{"expired on 2024-01-01", "2025-01-01"}, cert, k.Model("box"))
	k, cert = key("young", "since: 2023-01-01T00:00:00Z")
	b.refuse(trust.TimestampTooOld, []string{"timestamp 2022-01-01", "from 2023-01-01"}, cert, k.Model("box"))
	k, cert = key("ending", "until: 2026-01-01T00:00:00Z")
	b.refuse(trust.TimestampTooLate, []string{"timestamp 2026-01-01", "until 2026-01-01"}, cert, k.Model("box", "timestamp: 2026-01-01T00:00:00Z"))
	k, cert = key("narrow", "format: 1\nconstraints:\n  -\n    headers:\n      type: serial")
	b.refuse(trust.KeyConstrained, []string{`"narrow"`}, cert, k.Model("box"))

	b.refuse(trust.WrongAuthority, []string{`"test-root"`, `"acme"`}, acme.NewAccount("forged", "authority-id: test-root"))
	b.refuse(trust.UnsupportedFormat, []string{"format 9"}, root.NewAccount("new", "format: 9"))
	loop := testca.NewKey(testca.RootAccount, "loop")
	b.refuse(trust.Circular, []string{"--trust"}, loop.Certify(loop))
	weak := testca.GenerateKey("acme", "weak", 1024)
	b.refuse(pgp.WeakCrypto, []string{"1024 bits"}, root.Certify(weak), weak.Model("box"))
}

func TestAllMissingPrerequisitesAreNamedAtOnce(t *testing.T) {
	b, root := newBench(t), testca.Root()
	stranger := testca.NewKey("stranger", "default")
	problems := b.refuse(schema.MissingPrerequisite, []string{
		"missing account (nobody), needed by snap-declaration",
		`"one"; snap-declaration`,
		"missing snap-declaration (16/" + testca.SnapID("three") + "), needed by snap-revision",
		"missing account-key (" + stranger.Public.ID() + "), needed by model (16/stranger/box), as its signing key",
		"missing account (stranger), needed by model (16/stranger/box)",
	}, root.Declaration("one", "nobody"), root.Declaration("two", "nobody"), root.Revision("three", testca.RootAccount, 1), stranger.Model("box"))
	if len(problems) != 4 || problems[2].Member != 4 || problems[3].Member != 4 {
		t.Errorf("want 4 problems, the last two about member 4: %v", problems)
	}
}

func TestRevocation(t *testing.T) {
	b, root := newBench(t), testca.Root()
	acme, brand := root.Brand("acme")
	model, user := acme.Model("box"), acme.SystemUser("jo", "box")
	b.accept(append(brand, model, user)...)

	// An end after the signing is an expiry. The system-user has no timestamp, so its storing counts.
	report := b.accept(root.Certify(acme, "revision: 1\nuntil: 2024-01-01T00:00:00Z"))
	if r := report.Revocations; len(r) != 1 || r[0].Affected != 1 || r[0].Standing != 1 {
		t.Errorf("revocations: %+v", r)
	}
	if m, u := b.standingOf(model), b.standingOf(user); m.Status != trust.Lapsed || !m.Stands() || u.Status != trust.Revoked {
		t.Errorf("model %+v, system-user %+v", m, u)
	}

	b.accept(root.Certify(acme, "revision: 2\nuntil: "+testca.Since))
	if s := b.standingOf(model); s.Status != trust.Revoked || s.Stands() {
		t.Errorf("model: %+v", s)
	}
	// Neither the same bytes again, nor the old key beside new work, gets past it.
	b.refuse(trust.KeyExpired, []string{"revoked"}, model)
	b.refuse(trust.KeyExpired, []string{"revoked"}, brand[1], acme.Model("other"))
}

func TestNothingIsBuiltOnAStoredAssertionWhoseKeyHasRunOut(t *testing.T) {
	b, root := newBench(t), testca.Root()
	store := testca.NewKey(testca.RootAccount, "store")
	b.accept(root.Certify(store, "until: 2026-01-01T00:00:00Z"), store.NewAccount("acme"))
	b.now = day("2027-01-01")
	b.refuse(trust.KeyExpired, []string{"account (acme)", "stored assertion"}, root.Declaration("tool", "acme"))
	b.accept(root.NewAccount("acme", "revision: 1"), root.Declaration("tool", "acme"))
}

func TestIndexValuesOfAnyLengthAndContent(t *testing.T) {
	b := newBench(t)
	acme, brand := testca.Root().Brand("acme")
	b.accept(brand...)
	for _, serial := range []string{".", "..", strings.Repeat("x", 100_000), "a\x00b", "a", "ü \t%2F", "*"} {
		doc := acme.Serial("box", serial)
		b.accept(doc)
		for _, filter := range []map[string]string{{"serial": serial}, {"brand-id": "acme", "model": "box", "serial": serial}} {
			if found, err := b.list("serial", filter); err != nil || !slices.Equal(found, sortedTexts(doc)) {
				t.Errorf("serial %.20q: found %d: %v", serial, len(found), err)
			}
		}
	}
}

func TestLongListingSurvivesAnUpdate(t *testing.T) {
	b, root := newBench(t), testca.Root()
	padding := "padding: " + strings.Repeat("x", 50_000)
	var docs []*schema.Doc
	for i := range 10 {
		docs = append(docs, root.NewAccount(fmt.Sprint("account-", i), padding))
	}
	b.accept(docs...)
	listing, err := b.List(docs[0].Type, map[string]string{"validation": "unproven"})
	if err != nil {
		t.Fatal(err)
	}
	newer := root.NewAccount("account-9", "revision: 1")
	var got []string
	err = listing.Each(func(raw []byte) error {
		got = append(got, string(raw))
		b.accept(newer) // this would deadlock, or stall the file's growth, under an open transaction
		return nil
	})
	if err != nil || len(got) != 11 || got[10] != string(newer.Bytes()) {
		t.Errorf("got %d: %v", len(got), err)
	}
}
