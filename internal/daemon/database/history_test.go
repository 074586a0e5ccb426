package database_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

const (
	highestRevision = math.MaxInt64
	onlySerials     = "format: 1\nconstraints:\n  -\n    headers:\n      type: serial"
)

// history is a device's life: the real database beside the rulebook.
type history struct {
	*bench
	rules  rulebook
	signed map[string]*schema.Doc // shared between histories, since signing is what takes the time
	sent   []claim
	// proofs are the declarations that have been stored.
	proofs []claim
}

func keyCalled(name string) *testca.Key {
	account := testca.RootAccount
	if owner, _, _ := strings.Cut(name, "-"); owner == "acme" || owner == "stranger" {
		account = owner
	}
	return testca.NewKey(account, name)
}

func stamp(t time.Time) string { return t.Format(time.RFC3339) }

func (h *history) sign(c claim) claim {
	name := fmt.Sprint(c)
	if c.doc = h.signed[name]; c.doc != nil {
		return c
	}
	signer, headers := keyCalled(c.signer), []string{fmt.Sprint("revision: ", c.revision)}
	for header, wanted := range map[string]bool{
		"timestamp: " + stamp(c.at): c.dated, "until: " + stamp(c.until): !c.until.IsZero(),
		onlySerials: c.narrow, "system-user-authority:\n  - stranger": c.delegates,
	} {
		if wanted {
			headers = append(headers, header)
		}
	}
	switch c.kind {
	case "key":
		c.doc = signer.Certify(keyCalled(c.index), headers...)
	case "account":
		c.doc = signer.NewAccount(c.index, headers...)
	case "declaration":
		c.doc = signer.Declaration(c.index, testca.RootAccount, headers...)
	case "model":
		c.doc = signer.Model("box", headers...)
	case "user":
		c.doc = signer.SystemUser("tech", "box", append(headers, "brand-id: acme")...)
	}
	h.signed[name] = c.doc
	return c
}

func keyClaim(name, signer string, revision int64, until time.Time) claim {
	c := claim{kind: "key", index: name, signer: signer, revision: revision, until: until}
	if owner := keyCalled(name).Account; owner != testca.RootAccount {
		c.needs = owner
	}
	return c
}

func datedClaim(kind, index, signer string, revision int64) claim {
	return claim{kind: kind, index: index, signer: signer, revision: revision, dated: true, at: day("2022-01-01")}
}

func pick[T any](t *rapid.T, label string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(t, label)
}

// revisionBy gives the highest revision only to keys that a thief may hold: the roots are good.
func revisionBy(t *rapid.T, signer string) int64 {
	if strings.HasPrefix(signer, "root") {
		return pick[int64](t, "revision", 1, 2, 0)
	}
	return pick[int64](t, "revision", 1, highestRevision, 2, 0)
}

func (h *history) clock() (now time.Time, floor time.Time, behind bool) {
	c := must(h.Clock())
	if c.Behind {
		return c.Floor, c.Floor, true
	}
	return c.System, c.Floor, false
}

func (h *history) send(t *rapid.T, c claim) {
	c = h.sign(c)
	now, floor, behind := h.clock()
	report, err := h.Add(t.Context(), []*schema.Doc{c.doc}, database.AddOptions{})
	nowAfter, floorAfter, behindAfter := h.clock()
	if c.kind == "key" { // a revocation is not held to a floor that it brings down
		now, behind = nowAfter, behindAfter
	}
	accepted, stored := h.rules.add(c, now, behind)
	if accepted != (err == nil) || accepted && stored != (report.Added+report.Updated == 1) {
		t.Fatalf("the rules accept %v and store %v; the database says %+v, %v", accepted, stored, report, err)
	}
	switch h.sent = append(h.sent, c); {
	case stored && c.kind == "declaration":
		if h.proofs = append(h.proofs, c); floorAfter.Before(floor) || h.rules.stands(c) && floorAfter.Before(c.at) {
			t.Fatalf("the floor went from %v to %v", floor, floorAfter)
		}
	case c.kind != "key" && !floorAfter.Equal(floor):
		t.Fatalf("with no new proof, the floor went from %v to %v", floor, floorAfter)
	}
}

func (h *history) trustOnly(roots ...string) {
	docs := []*schema.Doc{h.sign(datedClaim("account", testca.RootAccount, "root-a", 0)).doc}
	for _, name := range roots {
		docs = append(docs, h.sign(keyClaim(name, name, 0, time.Time{})).doc)
	}
	h.stop()
	h.roots, h.rules.roots = must(trust.NewRoots(false, docs)), roots
	h.open()
}

func (h *history) actions() map[string]func(*rapid.T) {
	authority := func(t *rapid.T) string { return pick(t, "signer", "root-a", "store-a", "store-b", "root-b") }
	certify := func(until time.Time, narrow bool) func(*rapid.T) {
		return func(t *rapid.T) {
			signer := authority(t)
			c := keyClaim(pick(t, "key", "acme-a", "store-a", "acme-b", "store-b", "stranger-key"), signer, revisionBy(t, signer), until)
			c.narrow = narrow
			h.send(t, c)
		}
	}
	dated := func(t *rapid.T, kind, index, signer string) claim {
		c := datedClaim(kind, index, signer, revisionBy(t, signer))
		c.at = day(pick(t, "timestamp", "2022-01-01", "2028-01-01", "2062-01-01"))
		return c
	}
	return map[string]func(*rapid.T){
		"certify": certify(time.Time{}, false),
		"narrow":  certify(time.Time{}, true),
		"revoke":  certify(keysStart, false),
		"retire":  func(t *rapid.T) { certify(day(pick(t, "until", "2026-01-01", "2030-01-01")), false)(t) },
		"account": func(t *rapid.T) { h.send(t, dated(t, "account", pick(t, "id", "acme", "stranger"), authority(t))) },
		"declare": func(t *rapid.T) { h.send(t, dated(t, "declaration", pick(t, "snap", "one", "two"), authority(t))) },
		"model": func(t *rapid.T) {
			c := dated(t, "model", "model", pick(t, "signer", "acme-a", "acme-b"))
			c.delegates = rapid.Bool().Draw(t, "delegates")
			h.send(t, c)
		},
		"user": func(t *rapid.T) {
			signer := pick(t, "signer", "acme-a", "stranger-key", "acme-b")
			h.send(t, claim{kind: "user", index: "user", signer: signer, revision: revisionBy(t, signer)})
			if r, err := h.ReserveUser(wire.UserRequest{Email: "tech@example.com", Username: "tech"}); err == nil {
				_ = h.ConfirmUser(r.User.ID, 1000)
			}
		},
		"replay": func(t *rapid.T) {
			c := pick(t, "old", h.sent...)
			c.doc = nil
			h.send(t, c)
		},
		"forget": func(t *rapid.T) {
			c := h.rules.held[pick(t, "index", slices.Sorted(maps.Keys(h.rules.held))...)]
			if _, err := h.Forget(selectorOf(c.doc), false, false); err == nil {
				delete(h.rules.held, c.index)
			} else if !fault.Is(err, database.StillNeeded) {
				t.Fatal(err)
			}
		},
		"clock": func(t *rapid.T) {
			if h.now = day(pick(t, "day", "2025-01-01", "2027-01-01", "2031-01-01")); rapid.Bool().Draw(t, "reset") {
				must(h.ResetFloor())
			}
		},
		"restart": func(t *rapid.T) {
			h.trustOnly(pick(t, "roots", []string{"root-a", "root-b"}, []string{"root-a"}, []string{"root-b"})...)
			if rapid.Bool().Draw(t, "recover") {
				h.stop()
				must(database.Recover(t.Context(), h.dir, h.config(), true))
				h.open()
			}
		},
		"": h.checkAllAgree,
	}
}

func selectorOf(doc *schema.Doc) database.Selector {
	s := database.Selector{Type: doc.Type, Filter: map[string]string{}}
	for i, value := range doc.Ref.Values() {
		s.Filter[doc.Type.Index[i]] = value
	}
	return s
}

// checkAllAgree asks every way of knowing whether each stored assertion stands.
func (h *history) checkAllAgree(t *rapid.T) {
	now, floor, _ := h.clock()
	audit, exported := must(h.Audit(t.Context(), true)), map[string]bool{}
	_ = must(h.ExportAll(true)).Each(func(raw []byte) error { exported[string(raw)] = true; return nil })
	if audit.Checked != len(h.rules.held) {
		t.Fatalf("%d are stored, and the rules hold %d", audit.Checked, len(h.rules.held))
	}
	for _, c := range h.rules.held {
		stands := h.rules.stands(c)
		if found, _ := h.list(c.doc.Type.Name, selectorOf(c.doc).Filter); !slices.Equal(found, sortedTexts(c.doc)) {
			t.Fatalf("%s is not revision %d by %s", c.index, c.revision, c.signer)
		}
		answers := map[string]bool{
			"standing": h.standingOf(c.doc).Stands(),
			"explain":  must(h.Explain(selectorOf(c.doc))).OK,
			"audit":    !slices.ContainsFunc(audit.Findings.Listed, func(e *fault.Error) bool { return e.Assertion == c.doc.Label() }),
		}
		if goes := exported[string(c.doc.Bytes())]; goes || c.isRevocation && h.rules.addable(c, now, true) && h.rules.stands(c) {
			answers["export"] = goes
		}
		if c.kind == "model" {
			answers["identity"] = must(h.Device()).Stands()
		}
		if c.kind == "user" && h.rules.stands(h.rules.held["model"]) {
			answers["eligibility"] = must(h.Candidates()).Users[0].Eligible || stands && h.rules.right(c) == 1
		}
		for asked, answer := range answers {
			if answer != stands {
				t.Fatalf("%s says %v of %s, and the rules say %v", asked, answer, c.index, stands)
			}
		}
	}
	proves := func(c claim) bool { return c.at.Equal(floor) && h.rules.stands(c) }
	if !floor.Equal(h.config().Floor) && !slices.ContainsFunc(h.proofs, proves) {
		t.Fatalf("nothing that stands shows the floor %v", floor)
	}
}

// checkRescue plays the one stick of a brand that knows nothing of the device, and has only its root.
func (h *history) checkRescue(t *rapid.T) {
	const revision = 100
	h.trustOnly("root-a", "root-b")
	stick := []*schema.Doc{
		h.sign(datedClaim("account", "acme", "root-a", revision)).doc,
		h.sign(keyClaim("acme-fresh", "root-a", 0, time.Time{})).doc,
		h.sign(datedClaim("model", "model", "acme-fresh", revision)).doc,
		h.sign(claim{kind: "user", index: "user", signer: "acme-fresh", revision: revision}).doc,
	}
	for _, name := range []string{"store-a", "store-b", "acme-a", "acme-b"} {
		stick = append(stick, h.sign(keyClaim(name, "root-a", revision, keysStart)).doc)
	}
	must(h.AddRevocations(t.Context(), stick))
	if _, err := h.Add(t.Context(), stick, database.AddOptions{Strict: true}); err != nil {
		t.Fatalf("the rescue is refused: %v", err)
	}
	if tech := must(h.Candidates()).Users[0]; !tech.Eligible {
		t.Fatalf("the technician is shut out: %s", tech.Reason)
	}
	for _, r := range must(h.Reviews(t.Context())) {
		if r.User.Access != policy.Withdrawn || r.Successor.Doc() == nil {
			t.Fatalf("the old account is not withdrawn and handed over: %+v", r.User)
		}
	}
}

func TestHistories(t *testing.T) {
	signed := map[string]*schema.Doc{}
	rapid.Check(t, func(rt *rapid.T) {
		h := &history{bench: newBench(t), signed: signed, rules: rulebook{held: map[string]claim{}, past: map[string][]claim{}}}
		defer func() { h.stop() }()
		h.trustOnly("root-a", "root-b")
		for _, c := range []claim{
			keyClaim("store-a", "root-a", 0, time.Time{}), keyClaim("store-b", "root-b", 0, time.Time{}),
			datedClaim("account", "acme", "store-a", 0), datedClaim("account", "stranger", "root-a", 0),
			keyClaim("acme-a", "store-a", 0, time.Time{}), keyClaim("acme-b", "root-a", 0, time.Time{}), keyClaim("stranger-key", "root-b", 0, time.Time{}),
			datedClaim("model", "model", "acme-a", 0),
		} {
			h.send(rt, c)
		}
		if err := h.SetIdentity(wire.Identity{Brand: "acme", Model: "box"}, false); err != nil {
			rt.Fatal(err)
		}
		rt.Repeat(h.actions())
		h.checkRescue(rt)
	})
}
