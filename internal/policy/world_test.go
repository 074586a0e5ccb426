package policy_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

// The cast. oldStore is a second key of the authority, and acmeOld one of acme; both are revoked.
func authority() *testca.Key { return testca.Root() }
func oldStore() *testca.Key  { return testca.NewKey(testca.RootAccount, "old") }
func acmeKey() *testca.Key   { return testca.NewKey("acme", "default") }
func acmeOld() *testca.Key   { return testca.NewKey("acme", "old") }
func rivalKey() *testca.Key  { return testca.NewKey("rival", "default") }

// world is a database that holds the cast and docs, of which a later one replaces an earlier one.
func world(docs ...*schema.Doc) *trust.View {
	root, held, now := authority(), &trust.Memory{}, time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	cast := []*schema.Doc{
		root.NewAccount("acme", "validation: certified"), root.NewAccount("rival"),
		root.Certify(acmeKey()), root.Certify(rivalKey()), root.Revoke(oldStore()), root.Revoke(acmeOld()),
	}
	for _, doc := range append(cast, docs...) {
		held.Put(doc, now)
	}
	return trust.NewView(root.Roots(), held, trust.Clock{System: now})
}

func docs(all ...*schema.Doc) []*schema.Doc { return all }

var kiosk = policy.Machine{Brand: "acme", Model: "kiosk"}

// ids puts each snap's id in the place of <name>.
func ids(text string) string {
	for _, name := range []string{"app", "gate", "other", "pc", "pc-kernel"} {
		text = strings.ReplaceAll(text, "<"+name+">", testca.SnapID(name))
	}
	return text
}

func expect(t *testing.T, a policy.Answer, want policy.Reason) {
	t.Helper()
	affirmative := []policy.Reason{policy.Verified, policy.NotGated, policy.Approved, policy.Met, policy.Granted, policy.NoRule, policy.Unchecked, policy.HasAliases}
	if a.Reason != want || a.OK != slices.Contains(affirmative, want) || a.Message == "" {
		t.Fatalf("got %+v, want %s", a.Outcome, want)
	}
	if want == policy.AssertionRevoked && !slices.ContainsFunc(a.Assertions, func(e policy.Evidence) bool { return e.Standing.Status == trust.Revoked }) {
		t.Errorf("the revoked assertion is not among %+v", a.Assertions)
	}
}

func must[T any](answer T, err error) T {
	if err != nil {
		panic(err)
	}
	return answer
}
