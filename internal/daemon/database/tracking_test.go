package database_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

func setAbout(key *testca.Key, name string, sequence int, presence string) *schema.Doc {
	return key.Sign(fmt.Sprintf("type: validation-set\nseries: 16\naccount-id: %s\nname: %s\nsequence: %d\nsnaps:\n  -\n    name: app\n    id: %s\n    presence: %s",
		key.Account, name, sequence, testca.SnapID("app"), presence))
}

func (b *bench) enforce(name string) {
	b.t.Helper()
	if _, err := b.Track(policy.SetName{Account: "acme", Name: name}, policy.Enforce, nil); err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) expectEnforced(want string) {
	b.t.Helper()
	got := ""
	err := b.ViewTracking(func(_ *trust.View, rows policy.Tracking) error {
		got = fmt.Sprint(rows.Enforced())
		return nil
	})
	if err != nil || got != want {
		b.t.Errorf("enforced: %s, %v; want %s", got, err, want)
	}
}

func TestALaterConflictTakesNoRowBack(t *testing.T) {
	b := newBench(t)
	acme, chain := testca.Root().Brand("acme")
	b.accept(append(chain, setAbout(acme, "a", 1, "optional"), setAbout(acme, "b", 1, "optional"))...)
	b.enforce("a")
	b.enforce("b")
	b.accept(setAbout(acme, "b", 2, "invalid"))
	b.accept(setAbout(acme, "a", 2, "required"))
	b.stop()
	b.open()
	b.expectEnforced("[acme/a=1 acme/b=2]")
	if err := b.Untrack(policy.SetName{Account: "acme", Name: "b"}); err != nil {
		t.Fatal(err)
	}
	b.expectEnforced("[acme/a=2]")
}

func TestAdoptTracking(t *testing.T) {
	b := newBench(t)
	acme, chain := testca.Root().Brand("acme")
	b.accept(append(chain, setAbout(acme, "unmet", 1, "required"), setAbout(acme, "unmet", 2, "required"),
		setAbout(acme, "clash", 1, "invalid"), setAbout(acme, "ours", 1, "optional"))...)
	b.enforce("ours")
	offered := []policy.Tracked{
		{Account: "acme", Name: "unmet", Mode: policy.Enforce, Sequence: 1},
		{Account: "acme", Name: "clash", Mode: policy.Enforce, Pin: 1},
		{Account: "acme", Name: "ours", Mode: policy.Monitor},
		{Account: "acme", Name: "absent", Mode: policy.Monitor},
		{Account: "acme", Name: "clash", Mode: "watch"},
	}
	for _, adopted := range []int{1, 0} {
		result, err := b.MigrateTracking(offered)
		if err != nil {
			t.Fatal(err)
		}
		var left []string
		for _, e := range result.Left {
			left = append(left, string(e.Kind))
		}
		if len(result.Adopted) != adopted || len(result.Unchanged) != 1-adopted ||
			!slices.Equal(left, []string{"sets-in-conflict", "already-tracked", "no-validation-set", "bad-usage"}) {
			t.Errorf("got %+v, leaving %v", result, left)
		}
		b.expectEnforced("[acme/ours=1 acme/unmet=2]")
	}
}
