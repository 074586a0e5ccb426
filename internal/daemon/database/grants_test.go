package database_test

import (
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

const (
	twoDelegates = "system-user-authority:\n  - vendor\n  - stranger"
	neverValid   = "until: " + testca.Since
)

// enrol records the account of jo, from this grant.
func (d *device) enrol(grant *schema.Doc) {
	d.t.Helper()
	d.accept(grant)
	r := must(d.ReserveUser(wire.UserRequest{Email: "jo@example.com", Username: "jo"}))
	if err := d.ConfirmUser(r.User.ID, 1000); err != nil {
		d.t.Fatal(err)
	}
}

func (d *device) review() wire.Review { return must(d.Reviews(d.t.Context()))[0] }

// lock records what users sync would.
func (d *device) lock() wire.Login {
	d.t.Helper()
	r := d.review()
	r.User.Locked, r.User.LockedBy = true, r.Witness
	if _, _, err := d.KeepLogin(r.Login); err != nil || r.User.Access != policy.Withdrawn {
		d.t.Fatalf("%+v: %v", r.User, err)
	}
	return r.Login
}

func (d *device) trusting(docs ...*schema.Doc) {
	d.stop()
	d.roots = must(trust.NewRoots(false, docs))
	d.open()
}

func TestWhatWithdrawsAGrant(t *testing.T) {
	for name, c := range map[string]struct {
		event     func(d *device)
		want      policy.Access
		successor bool
	}{
		"nothing":             {func(*device) {}, policy.InForce, false},
		"its key is revoked":  {func(d *device) { d.accept(d.root.Revoke(d.vendor)) }, policy.Withdrawn, false},
		"its key is narrowed": {func(d *device) { d.accept(d.root.Certify(d.vendor, "revision: 1", onlySerials)) }, policy.Withdrawn, false},
		"it is forgotten, and then its key revoked and forgotten": {func(d *device) {
			d.forget(userBy(d.vendor))
			d.accept(d.root.Revoke(d.vendor))
			d.forget(d.root.Revoke(d.vendor))
		}, policy.Withdrawn, false},
		"the model drops its signer":             {func(d *device) { d.accept(d.acme.Model("box", "revision: 1")) }, policy.Withdrawn, false},
		"the model that delegated it is revoked": {func(d *device) { d.accept(d.root.Revoke(d.acme)) }, policy.Withdrawn, false},
		"the brand withdraws it":                 {func(d *device) { d.accept(userBy(d.acme, "revision: 1", neverValid)) }, policy.Withdrawn, false},
		"its signer withdraws it, and another delegate buries that": {func(d *device) {
			d.accept(userBy(d.vendor, "revision: 1", neverValid))
			d.accept(userBy(d.stranger, "revision: 2"))
		}, policy.Withdrawn, false},
		"a newer one is for another model":   {func(d *device) { d.accept(userBy(d.acme, "revision: 1\nmodels:\n  - other")) }, policy.Withdrawn, false},
		"a newer one is for another serial":  {func(d *device) { d.accept(userBy(d.acme, "revision: 1\nformat: 1\nserials:\n  - 9")) }, policy.Withdrawn, false},
		"the brand signs a newer one":        {func(d *device) { d.accept(userBy(d.acme, "revision: 1")) }, policy.InForce, true},
		"a newer one has another username":   {func(d *device) { d.accept(userBy(d.acme, "revision: 1\nusername: mo")) }, policy.InForce, false},
		"a newer one has expired":            {func(d *device) { d.accept(userBy(d.acme, "revision: 1\nuntil: 2021-01-01T00:00:00Z")) }, policy.InForce, false},
		"another delegate signs a newer one": {func(d *device) { d.accept(userBy(d.stranger, "revision: 1")) }, policy.InForce, false},
		"another delegate withdraws it":      {func(d *device) { d.accept(userBy(d.stranger, "revision: 1", neverValid)) }, policy.InForce, false},
		"a thief withdraws it, and is revoked": {func(d *device) {
			d.accept(userBy(d.spare, atTheTop, neverValid))
			d.accept(d.root.Revoke(d.spare))
		}, policy.InForce, false},
		"it is forgotten": {func(d *device) { d.forget(userBy(d.vendor)) }, policy.InForce, false},
		"its key ends in the ordinary way": {func(d *device) {
			d.accept(d.root.Certify(d.vendor, "revision: 1\nuntil: 2026-01-01T00:00:00Z"))
			d.now = day("2027-01-01")
		}, policy.InForce, false},
		"the root is left out": {func(d *device) { d.trusting(testca.NewKey("other-root", "root").TrustSet()...) }, policy.Doubtful, false},
		"the root is made anew, with a later start": {func(d *device) {
			d.trusting(d.root.NewAccount(testca.RootAccount), d.root.Certify(d.root, "since: 2026-01-01T00:00:00Z"))
		}, policy.Doubtful, false},
		"the device is given another identity": {func(d *device) {
			d.accept(d.acme.Model("other"), userBy(d.vendor, "revision: 1"))
			_ = d.SetIdentity(wire.Identity{Brand: "acme", Model: "other"}, true)
		}, policy.Doubtful, false},
	} {
		t.Run(name, func(t *testing.T) {
			d := newDevice(t, twoDelegates)
			d.enrol(userBy(d.vendor))
			c.event(d)
			if r := d.review(); r.User.Access != c.want || (r.Successor.Doc() != nil) != c.successor || r.Unlock {
				t.Errorf("got %+v, with a successor of %d bytes", r.User, len(r.Successor.Text))
			}
		})
	}
}

func TestARevocationNamesItsAccountsAndALockFreesTheDevice(t *testing.T) {
	d := newDevice(t)
	d.enrol(userBy(d.spare))
	if named := d.accept(d.root.Revoke(d.spare)).Withdrawn; len(named) != 1 || named[0].Username != "jo" || !strings.Contains(named[0].Remark, "spare") {
		t.Errorf("the report names %+v", named)
	}
	if len(d.Status(true).Users) != 1 || len(d.Status(false).Users) != 0 {
		t.Error("status must name the account to admins, and to nobody else")
	}
	d.accept(d.acme.SystemUser("tech", "box"))
	tech := wire.UserRequest{Email: "tech@example.com", Username: "tech"}
	if _, err := d.ReserveUser(tech); !fault.Is(err, wire.Managed) {
		t.Errorf("while the account is open: %v", err)
	}
	if d.lock(); must(d.Device()).Managed {
		t.Error("a locked account makes the device managed")
	}
	must(d.ReserveUser(tech))
}

func TestOnlyItsOwnGrantUnlocksAnAccount(t *testing.T) {
	d := newDevice(t)
	d.enrol(userBy(d.spare))
	d.stop()
	backup := d.file()
	d.open()
	d.accept(d.root.Revoke(d.spare))
	locked := d.lock()
	if d.review().Unlock {
		t.Error("it unlocks while the key is revoked")
	}
	if d.accept(d.root.Certify(d.spare, "revision: 2")); !d.review().Unlock {
		t.Error("it stays locked though the revocation is lifted")
	}

	// A newer revision reopens it only on request, whatever it replaced.
	d.accept(userBy(d.acme, "revision: 1\nmodels:\n  - other"))
	d.lock()
	d.accept(userBy(d.acme, "revision: 2"))
	if r := d.review(); r.Unlock || r.Successor.Doc() == nil {
		t.Errorf("after a newer revision: unlock is %v", r.Unlock)
	}

	restored := &device{bench: benchFrom(t, backup)}
	if _, _, err := restored.KeepLogin(locked); err != nil || restored.review().Unlock {
		t.Errorf("a backup from before the revocation unlocks it: %v", err)
	}
}

func TestAThiefsWithdrawalEndsWithHisKey(t *testing.T) {
	d := newDevice(t)
	d.enrol(userBy(d.acme))
	d.accept(userBy(d.spare, atTheTop, neverValid))
	d.lock()
	if d.accept(d.root.Revoke(d.spare)); !d.review().Unlock {
		t.Errorf("it stays locked: %+v", d.review().User)
	}
}

func TestAGrantFromFormat1IsPinnedBeforeItIsReplaced(t *testing.T) {
	d := newDevice(t)
	d.accept(userBy(d.spare))
	d.plant(func(tx *boltfile.Tx) {
		boltfile.Set(tx, "users", map[string][]wire.User{"users": {{ID: 1, Username: "jo", Email: "jo@example.com", UID: 1000}}})
	})
	d.accept(d.root.Revoke(d.spare), userBy(d.acme))
	if r := d.review(); r.User.Access != policy.Withdrawn || r.Successor.Doc() == nil {
		t.Errorf("got %+v", r.User)
	}
}

func TestAStrangersUserIsNotTakenForALostGrant(t *testing.T) {
	d := newDevice(t)
	d.accept(userBy(d.stranger, neverValid))
	if _, _, err := d.KeepLogin(wire.Login{User: wire.User{Username: "jo", Email: "jo@example.com", UID: 1000}}); err != nil {
		t.Fatal(err)
	}
	if u := d.review().User; u.Access != policy.Doubtful {
		t.Errorf("got %+v", u)
	}
}

func (d *device) wantRefusal(kind fault.Kind) {
	d.t.Helper()
	if u := must(d.Candidates()).Users[0]; u.Kind != kind {
		d.t.Fatalf("got %q (%s), want %q", u.Kind, u.Reason, kind)
	}
}

func TestABarHoldsWhileItsSignerDoes(t *testing.T) {
	d := newDevice(t)
	bar := func() {
		id := d.review().User.ID
		if d.BarUser(id) != nil || d.DropUser(id) != nil {
			t.Fatal("cannot bar")
		}
	}
	d.enrol(userBy(d.acme, "revision: 1"))
	bar()
	d.wantRefusal(policy.UserBarred)
	d.enrol(userBy(d.spare, atTheTop))
	bar()
	d.accept(d.root.Revoke(d.spare), userBy(d.acme, "revision: 1"))
	d.wantRefusal(policy.UserBarred)
	d.accept(userBy(d.acme, "revision: 2"))
	d.wantRefusal("")
}

func TestWhoIsNotEligible(t *testing.T) {
	d := newDevice(t)
	other := testca.NewKey("other-root", "root")
	both := append(d.TrustedSet(), other.TrustSet()...)
	d.trusting(both...)
	key := testca.NewKey("acme", "elsewhere")
	d.accept(other.Certify(key, "until: 2030-01-01T00:00:00Z"), userBy(key))
	d.wantRefusal("")
	d.trusting(both[:2]...)
	d.wantRefusal(policy.UserRevoked) // unrooted, though the model is not

	d.trusting(both...)
	d.now = day("1970-01-01")
	d.accept(userBy(key, "revision: 1\nsince: 2030-01-01T00:00:00Z"))
	d.wantRefusal(policy.UserAfterKey)
}

func TestTheFloorAloneNeverMakesAUserOverdue(t *testing.T) {
	d := newDevice(t)
	d.enrol(userBy(d.acme, "format: 2\nuser-presence: until-expiration\nuntil: 2030-01-01T00:00:00Z"))
	d.accept(d.store.Declaration("late", "acme", "timestamp: 2062-01-01T00:00:00Z"))
	r := d.review()
	r.User.Locked = true
	if _, _, err := d.KeepLogin(r.Login); err != nil || !r.User.Expired || r.User.Overdue || d.review().Unlock {
		t.Errorf("by the floor: %+v, %v", r.User, err)
	}
	if d.accept(d.root.Revoke(d.store)); !d.review().Unlock {
		t.Error("it stays locked though the floor has fallen")
	}
	if d.now = day("2030-01-01"); !d.review().User.Overdue {
		t.Error("it is not overdue by the clock")
	}
}

func TestAClashingUserIsReported(t *testing.T) {
	d := newDevice(t)
	d.accept(userBy(d.acme))
	if got := d.accept(userBy(d.acme, "name: Other")).Clashing; len(got) != 1 || got[0] != "acme/jo@example.com" {
		t.Errorf("got %q", got)
	}
	if got := d.accept(userBy(d.stranger)).Clashing; got != nil {
		t.Errorf("a stranger's counts as a clash: %q", got)
	}
}

func TestAKeyThatNowEndsBeforeAGrantStartsWithdrawsIt(t *testing.T) {
	d := newDevice(t)
	d.now = day("1970-01-01")
	d.enrol(userBy(d.spare, "since: 2024-01-01T00:00:00Z"))
	d.accept(d.root.Certify(d.spare, "revision: 1\nuntil: 2023-01-01T00:00:00Z"))
	if u := d.review().User; u.Access != policy.Withdrawn {
		t.Errorf("got %+v", u)
	}
}

func TestALowerRevisionSucceedsNoGrantThatStands(t *testing.T) {
	d := newDevice(t)
	d.accept(userBy(d.acme, "revision: 1"))
	// As after a restore: the account was made from a revision that this database has not seen.
	grant := wire.Grant{Text: userBy(d.acme, "revision: 2").Bytes(), Stored: d.now, Model: "box"}
	if _, _, err := d.KeepLogin(wire.Login{User: wire.User{Username: "jo", Email: "jo@example.com", UID: 1000}, Grant: grant}); err != nil {
		t.Fatal(err)
	}
	if r := d.review(); r.User.Access != policy.InForce || r.Successor.Doc() != nil {
		t.Errorf("got %+v, with a successor of %d bytes", r.User, len(r.Successor.Text))
	}
}
