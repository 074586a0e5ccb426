package database_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

const atTheTop = "revision: 9223372036854775807"

// device is acme/box, with a second key of the brand's, a store key, and two other accounts.
type device struct {
	*bench
	root, store, acme, spare, vendor, stranger *testca.Key
}

func newDevice(t *testing.T, modelHeaders ...string) *device {
	d := &device{bench: newBench(t), root: testca.Root(), store: testca.NewKey(testca.RootAccount, "store"), spare: testca.NewKey("acme", "spare")}
	docs := []*schema.Doc{d.root.Certify(d.store), d.root.Certify(d.spare)}
	for id, key := range map[string]**testca.Key{"acme": &d.acme, "vendor": &d.vendor, "stranger": &d.stranger} {
		k, chain := d.root.Brand(id)
		*key, docs = k, append(docs, chain...)
	}
	d.accept(append(docs, d.acme.Model("box", modelHeaders...))...)
	if err := d.SetIdentity(wire.Identity{Brand: "acme", Model: "box"}, false); err != nil {
		t.Fatal(err)
	}
	return d
}

func (b *bench) want(outcome trust.Outcome, doc *schema.Doc) {
	b.t.Helper()
	if got := b.accept(doc).Assertions[0]; got.Outcome != outcome {
		b.t.Fatalf("got %+v, want %s", got, outcome)
	}
}

func (b *bench) wantStatus(status trust.Status, doc *schema.Doc) {
	b.t.Helper()
	if got := b.standingOf(doc); got.Status != status {
		b.t.Fatalf("%s: got %+v, want %s", doc.Label(), got, status)
	}
}

func (b *bench) forget(doc *schema.Doc) {
	b.t.Helper()
	must(b.Forget(selectorOf(doc), false, false))
}

func userBy(k *testca.Key, headers ...string) *schema.Doc {
	return k.SystemUser("jo", "box", append([]string{"brand-id: acme"}, headers...)...)
}

func TestStandingHoldsAtEveryLink(t *testing.T) {
	under := testca.NewKey("acme", "under-store")
	for name, c := range map[string]struct {
		change func(d *device) *schema.Doc
		want   trust.Status
	}{
		"its certifier is revoked":      {func(d *device) *schema.Doc { return d.root.Revoke(d.store) }, trust.Revoked},
		"its certifier is narrowed":     {func(d *device) *schema.Doc { return d.root.Certify(d.store, "revision: 1", onlySerials) }, trust.Broken},
		"its key goes to another owner": {func(d *device) *schema.Doc { return d.root.Certify(under, "revision: 1\naccount-id: vendor") }, trust.Revoked},
		"its key starts later":          {func(d *device) *schema.Doc { return d.root.Certify(under, "revision: 1\nsince: 2023-01-01T00:00:00Z") }, trust.Revoked},
	} {
		t.Run(name, func(t *testing.T) {
			d, model := newDevice(t), under.Model("other")
			d.accept(d.store.Certify(under), model)
			if report := d.accept(c.change(d)); len(report.Revocations) != 1 || report.Revocations[0].Affected == 0 {
				t.Errorf("revocations: %+v", report.Revocations)
			}
			d.wantStatus(c.want, model)
		})
	}
}

func TestADelegateStandsOnlyWhileItsAuthorityDoes(t *testing.T) {
	d := newDevice(t, "serial-authority:\n  - vendor")
	serial := d.vendor.Serial("box", "1", "brand-id: acme", atTheTop)
	d.accept(serial)
	d.accept(d.root.Revoke(d.acme))
	d.wantStatus(trust.Revoked, serial)
	d.accept(d.spare.Model("box"))
	d.wantStatus(trust.Broken, serial)
	d.want(trust.Updated, d.spare.Serial("box", "1"))
	d.want(trust.Updated, d.spare.Serial("box", "1", "revision: 1"))
}

func TestAKeyIsUnrootedOnceItsCertifierIsNoAuthority(t *testing.T) {
	d, other := newDevice(t), testca.NewKey("other-root", "root")
	declaration := d.store.Declaration("tool", "acme")
	d.accept(declaration)
	d.stop()
	d.roots = must(trust.NewRoots(false, append(other.TrustSet(), d.root.Certify(d.root)))) // the key, without its account
	d.open()
	d.wantStatus(trust.Unrooted, declaration)
	d.wantStatus(trust.Unrooted, d.acme.Model("box"))
	d.wantFloor("2019-01-01", false)
}

func TestARevisionCountsOnlyWhileItsSignerDoes(t *testing.T) {
	d := newDevice(t)
	d.accept(d.spare.Model("box", "revision: 5"))
	d.accept(d.acme.Model("box", atTheTop))
	d.want(trust.Older, d.spare.Model("box", "revision: 6"))
	d.accept(d.root.Revoke(d.acme))
	d.want(trust.Older, d.spare.Model("box", "revision: 4"))
	d.want(trust.Updated, d.spare.Model("box", "revision: 5"))
	d.want(trust.Updated, d.spare.Model("box", "revision: 6"))
}

func TestRevisionsFromBeforeAKeysEndAreRememberedThroughAFlood(t *testing.T) {
	d := newDevice(t)
	d.accept(d.acme.Model("box", "revision: 5"))
	for i := range 3 * limits.Remembered {
		d.accept(d.acme.Model("box", fmt.Sprintf("revision: %d\ntimestamp: 2024-06-01T00:00:%02dZ", 100+i, i)))
	}
	d.accept(d.root.Certify(d.acme, "revision: 1\nuntil: 2024-01-01T00:00:00Z"))
	d.want(trust.Older, d.spare.Model("box", "revision: 4"))
	d.want(trust.Updated, d.spare.Model("box", "revision: 6"))
	_ = d.View(func(v *trust.View) error {
		if n := len(v.History(schema.ModelRef("acme", "box"))); n > limits.Remembered {
			t.Errorf("%d revisions are remembered", n)
		}
		return nil
	})
}

func TestARevisionThatFailsByItsOwnTextBlocksNothingOnceItIsGone(t *testing.T) {
	d := newDevice(t)
	d.accept(d.acme.Model("box", atTheTop, "architecture: arm64"))
	d.accept(d.root.Certify(d.acme, "revision: 1\nformat: 1\nconstraints:\n  -\n    headers:\n      type: model\n      architecture: amd64"))
	d.want(trust.Updated, d.spare.Model("box", "revision: 1"))
	d.want(trust.Updated, d.spare.Model("box", "revision: 2"))
}

func TestARevocationOutlivesItsRevoker(t *testing.T) {
	for _, until := range []string{testca.Since, "2030-01-01T00:00:00Z"} {
		d := newDevice(t)
		revocation := d.store.Certify(d.vendor, "revision: 2\nuntil: "+until)
		d.accept(revocation)
		d.accept(d.root.Revoke(d.store))
		d.want(trust.Older, d.root.Certify(d.vendor, "revision: 2"))
		d.forget(revocation)
		d.want(trust.Older, d.root.Certify(d.vendor, "revision: 2"))
		d.want(trust.Added, d.root.Certify(d.vendor, "revision: 3"))
	}
}

func TestARevocationStoredFirstIsMarked(t *testing.T) {
	for _, revision := range []string{"revision: 0", "revision: 1"} {
		d := newDevice(t)
		key := testca.NewKey("acme", "never-seen")
		revocation := d.root.Certify(key, revision, "until: "+testca.Since)
		d.accept(revocation)
		d.stop()
		// Damage takes the record, and every old copy of it.
		damaged := benchFrom(t, []byte(strings.ReplaceAll(string(d.file()), "name: never-seen", "name: xever-seen")))
		d.open()
		damaged.recovered()
		damaged.want(trust.Older, d.root.Certify(key))
	}
}

func TestARevocationWinsATieInAnyOrder(t *testing.T) {
	root, acme := testca.Root(), testca.NewKey("acme", "default")
	renewal, revocation := root.Certify(acme, "revision: 1"), root.Revoke(acme)
	for _, batches := range [][][]*schema.Doc{{{renewal}, {revocation}}, {{revocation}, {renewal}}, {{renewal, revocation}}, {{revocation, renewal}}} {
		d := newDevice(t)
		for _, batch := range batches {
			d.accept(batch...)
		}
		d.wantStatus(trust.Revoked, acme.Model("box"))
	}
}

func TestARevocationNeedsOnlyItsSigningChainAndIsExported(t *testing.T) {
	d, key := newDevice(t), testca.NewKey("late", "default")
	d.accept(d.store.NewAccount("late"), d.root.Certify(key))
	d.accept(d.root.Certify(d.store, "revision: 1\nuntil: 2024-01-01T00:00:00Z"))
	retirement := d.root.Certify(key, "revision: 1\nuntil: 2030-01-01T00:00:00Z")
	d.refuse(trust.KeyExpired, []string{"account (late)"}, retirement, key.Model("box"))
	d.want(trust.Updated, retirement)
	d.want(trust.Unchanged, retirement)
	d.refuse(trust.KeyExpired, nil, d.store.Revoke(d.acme))

	var bundle []*schema.Doc
	_ = must(d.ExportAll(true)).Each(func(raw []byte) error { bundle = append(bundle, must(schema.LoadBytes(slices.Clone(raw)))); return nil })
	receiver := newBench(t)
	if receiver.accept(bundle...); !slices.Contains(receiver.contents(), string(retirement.Bytes())) {
		t.Error("the revocation was not exported")
	}
}

func TestTheRevocationsOfARefusedFile(t *testing.T) {
	d, second := newDevice(t), testca.NewKey(testca.RootAccount, "second")
	forged := edited(t, d.root.Certify(d.acme, "revision: 7"), "revision: 7", "revision: 8")
	good := []*schema.Doc{d.root.Certify(second), second.Revoke(d.acme)}
	rest := []*schema.Doc{d.acme.Model("other"), d.stranger.Revoke(d.vendor), d.root.Certify(testca.NewKey("acme", "new"))}
	d.refuse(trust.KeyExpired, []string{"the revocation of account-key (" + d.acme.Public.ID(), "NOT in effect"}, slices.Concat(good, rest)...)

	before := d.contents()
	report := must(d.AddRevocations(t.Context(), slices.Concat([]*schema.Doc{forged}, rest, good)))
	if report.Added != 1 || report.Updated != 1 || len(report.Assertions) != 2 || len(d.contents()) != len(before) {
		t.Errorf("got %+v", report)
	}
	d.wantStatus(trust.Revoked, d.acme.Model("box"))
}

func TestAThiefsKeysHoldNoNames(t *testing.T) {
	d, wanted := newDevice(t), testca.NewKey("acme", "next")
	d.accept(d.store.Certify(testca.NewKey("acme", "thief"), "name: next"))
	d.refuse(schema.DuplicateKeyName, nil, d.root.Certify(wanted))
	d.accept(d.root.Revoke(d.store), d.root.Certify(wanted))
}

func TestASignerWithNoAuthorityNeitherDisplacesNorBlocks(t *testing.T) {
	digest := testca.Digest([]byte("tool 1\n"))
	for name, headers := range map[string]string{
		"system-user": "type: system-user\nbrand-id: acme\nemail: jo@example.com\nusername: jo\nsince: 2025-01-01T00:00:00Z\nuntil: 2025-06-01T00:00:00Z",
		"snap-build":  "type: snap-build\nsnap-sha3-384: " + digest + "\nsnap-size: 7\ngrade: stable\nsnap-id: " + testca.SnapID("own"),
		"preseed":     "type: preseed\nseries: 16\nbrand-id: acme\nmodel: box\nsystem-label: a\nartifact-sha3-384: " + digest + "\nsnaps:\n  -\n    name: tool",
		"cluster":     "type: cluster\ncluster-id: c\nsequence: 1",
	} {
		t.Run(name, func(t *testing.T) {
			root := testca.Root()
			own, strange := testca.NewKey("acme", "default").Sign(headers), testca.NewKey("stranger", "default").Sign(headers, atTheTop)
			for _, batches := range [][][]*schema.Doc{{{own}, {strange}}, {{strange}, {own}}, {{own, strange}}, {{strange, own}}} {
				d := newDevice(t)
				// Neither a snap of the stranger's own, nor another of the brand's models that delegates to all, helps it.
				d.accept(root.Declaration("tool", "acme"), root.Revision("tool", "acme", 1), root.Declaration("own", "stranger"), d.acme.Model("open", "system-user-authority: *"))
				for _, batch := range batches {
					d.accept(batch...)
				}
				if found := must(d.list(name, nil)); !slices.Equal(found, sortedTexts(own)) {
					t.Fatalf("stored: %s", found)
				}
				d.forget(own)
				d.want(trust.Older, strange)
			}
		})
	}
}

func TestAddingAgainMendsATimeOfStoring(t *testing.T) {
	for _, cutFirst := range []bool{false, true} {
		d := newDevice(t)
		user, cut := userBy(d.acme), d.root.Certify(d.acme, "revision: 1\nuntil: 2030-01-01T00:00:00Z")
		d.now = day("2040-01-01")
		d.accept(user)
		if d.now = day("2025-01-01"); cutFirst {
			d.accept(cut)
			d.wantStatus(trust.Revoked, user)
		}
		d.want(trust.Unchanged, user)
		d.accept(cut)
		d.wantStatus(trust.Valid, user)
	}
}

func TestStrictAddingPassesOverNothingUnverified(t *testing.T) {
	d := newDevice(t)
	builtIn := d.TrustedSet()[0]
	resigned := must(schema.LoadBytes(slices.Concat(builtIn.Content(), []byte("\n\n"), d.root.NewAccount("other").Signature())))
	for kind, batch := range map[fault.Kind][][]*schema.Doc{
		trust.NotTheBuiltIn: {{d.stranger.NewAccount(testca.RootAccount)}, {d.root.NewAccount(testca.RootAccount, "revision: 1")}},
		pgp.BadSignature:    {{resigned}, {d.acme.Model("box", "revision: 1"), edited(t, d.acme.Model("box"), "amd64", "arm64")}},
	} {
		for _, docs := range batch {
			if _, err := d.Add(t.Context(), docs, database.AddOptions{Strict: true}); !fault.Is(err, kind) {
				t.Errorf("%s: got %v, want %s", docs[0].Label(), err, kind)
			}
			if _, err := trust.ExplainAlone(t.Context(), d.roots, append(docs, d.root.NewAccount("acme"), d.root.Certify(d.acme)), trust.Clock{System: d.now}); !fault.Is(err, kind) {
				t.Errorf("check of %s: got %v, want %s", docs[0].Label(), err, kind)
			}
			d.accept(docs...) // as snapd does
		}
	}
	must(d.Add(t.Context(), d.TrustedSet(), database.AddOptions{Strict: true}))
}

func TestMigrationTakesNoUserWhoStartsAfterItsKeysEnd(t *testing.T) {
	d, ended := newDevice(t), testca.NewKey("acme", "ended")
	d.accept(d.root.Certify(ended, "until: 2023-01-01T00:00:00Z"))
	users := []*schema.Doc{ended.SystemUser("early", "box"), ended.SystemUser("late", "box", "since: 2024-01-01T00:00:00Z")}
	result := must(d.Migrate(t.Context(), users, []time.Time{day("2022-01-01"), day("2022-01-01")}))
	if result.Added != 1 || len(result.Left) != 1 || result.Left[0].Member != 2 {
		t.Errorf("added %d, left %v", result.Added, result.Left)
	}
}

func TestOnlyARevisionThatStandsLiftsARevocation(t *testing.T) {
	d, under := newDevice(t), testca.NewKey(testca.RootAccount, "under-store")
	d.accept(d.store.Certify(under), d.store.Revoke(d.vendor))
	// The store key is valid now, so what it certified can add, but it no longer covers the day on which it did so.
	d.now = day("2026-01-01")
	d.accept(d.root.Certify(d.store, "revision: 1\nsince: 2025-06-01T00:00:00Z"))
	d.want(trust.Older, under.Certify(d.vendor, "revision: 2"))
	d.want(trust.Updated, d.store.Certify(d.vendor, "revision: 2"))
}

func TestAKeyCannotCertifyItsOwnNextRevision(t *testing.T) {
	d, under := newDevice(t), testca.NewKey(testca.RootAccount, "under-store")
	d.accept(d.store.Certify(under))
	d.refuse(trust.Circular, nil, d.store.Certify(d.store, atTheTop))
	d.refuse(trust.Circular, nil, under.Certify(d.store, atTheTop))
}

func TestAForgeryHasNoRightToAnIndex(t *testing.T) {
	d := newDevice(t)
	strange := userBy(d.stranger, "revision: 1")
	d.accept(strange, edited(t, userBy(d.acme), "username: jo", "username: mo"))
	if found := must(d.list("system-user", nil)); !slices.Equal(found, sortedTexts(strange)) {
		t.Errorf("stored: %s", found)
	}
}

func TestASayOverAnIndexEndsWithTheAssertionThatGaveIt(t *testing.T) {
	build := "type: snap-build\nsnap-sha3-384: " + testca.Digest([]byte("tool 1\n")) + "\nsnap-size: 7\ngrade: stable\nsnap-id: " + testca.SnapID("tool")
	user := "type: system-user\nbrand-id: acme\nemail: jo@example.com\nusername: jo\nsince: 2025-01-01T00:00:00Z\nuntil: 2025-06-01T00:00:00Z"
	for name, c := range map[string]struct {
		headers string
		gives   func(d *device) (stolen *testca.Key, docs []*schema.Doc)
	}{
		"a declaration": {build, func(d *device) (*testca.Key, []*schema.Doc) {
			return d.store, []*schema.Doc{d.store.Declaration("tool", "stranger")}
		}},
		"a snap-revision": {build, func(d *device) (*testca.Key, []*schema.Doc) {
			return d.store, []*schema.Doc{d.root.Declaration("tool", "acme"), d.store.Revision("tool", "stranger", 1)}
		}},
		"a model": {user, func(d *device) (*testca.Key, []*schema.Doc) {
			return d.spare, []*schema.Doc{d.spare.Model("box", "revision: 1\nsystem-user-authority:\n  - stranger")}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDevice(t)
			stolen, docs := c.gives(d)
			d.accept(append(docs, d.stranger.Sign(c.headers))...)
			d.want(trust.Unchanged, d.vendor.Sign(c.headers, "revision: 1"))
			d.accept(d.root.Revoke(stolen))
			d.want(trust.Updated, d.vendor.Sign(c.headers, "revision: 1"))
		})
	}
}
