package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
)

func row(name string, mode policy.Mode, pin, sequence int64) policy.Tracked {
	return policy.Tracked{Account: "acme", Name: name, Mode: mode, Pin: pin, Sequence: sequence}
}

func acmeSet(name string, sequence int64) policy.SetName {
	return policy.SetName{Account: "acme", Name: name, Sequence: sequence}
}

// sequencesOf signs a set for each revision of "app" that is given, as sequences from 1.
func sequencesOf(name string, revisions ...int) (sets []*schema.Doc) {
	for i, revision := range revisions {
		sets = append(sets, appSet(acmeKey(), name, i+1, fmt.Sprint("revision: ", revision)))
	}
	return sets
}

func TestFollow(t *testing.T) {
	enforced := policy.Tracking{row("a", policy.Enforce, 0, 1), row("b", policy.Enforce, 0, 1)}
	for name, c := range map[string]struct {
		rows policy.Tracking
		a, b []int
		want string
	}{
		"to the highest":             {enforced, []int{7, 7, 7}, []int{7}, "3 1"},
		"not into a conflict":        {enforced, []int{7, 8}, []int{7}, "1 1"},
		"as far as it can":           {enforced, []int{7, 7, 8}, []int{7}, "2 1"},
		"past a conflict":            {enforced, []int{7, 8, 7}, []int{7}, "3 1"},
		"together":                   {enforced, []int{7, 8}, []int{7, 8}, "2 2"},
		"together, as far as agreed": {enforced, []int{7, 8, 9}, []int{7, 8, 10}, "2 2"},
		"one of two":                 {enforced, []int{7, 8}, []int{7, 7}, "1 2"},
		"not with a pin":             {policy.Tracking{row("a", policy.Monitor, 1, 1), row("b", policy.Enforce, 1, 1)}, []int{7, 7}, []int{7, 7}, "1 1"},
		"monitored, into a conflict": {policy.Tracking{row("a", policy.Monitor, 0, 1), enforced[1]}, []int{7, 8}, []int{7}, "2 1"},
		"down only if monitored":     {policy.Tracking{row("a", policy.Monitor, 0, 5), row("b", policy.Enforce, 0, 5)}, []int{7}, []int{7}, "1 5"},
	} {
		moved := c.rows.Follow(world(append(sequencesOf("a", c.a...), sequencesOf("b", c.b...)...)...))
		if got := fmt.Sprint(moved[0].Sequence, moved[1].Sequence); got != c.want {
			t.Errorf("%s: at %s, want %s", name, got, c.want)
		}
	}
}

func TestEnforcing(t *testing.T) {
	v := world(
		appSet(acmeKey(), "seven", 1, "revision: 7"), appSet(acmeKey(), "eight", 1, "presence: optional;revision: 8"),
		appSet(acmeKey(), "wifi", 1, "presence: optional;components:;  wifi: required"), appSet(acmeKey(), "no-wifi", 1, "presence: optional;components:;  wifi: invalid"),
		appSet(acmeKey(), "banned", 1, "presence: invalid"), appSet(acmeKey(), "any", 1, ""), appSet(acmeOld(), "revoked", 1, "presence: optional"),
	)
	at7 := []policy.Installed{{Name: "app", Revision: "7"}}
	for _, c := range []struct {
		held      policy.Tracking
		set       string
		installed []policy.Installed
		kind      fault.Kind
		says      string
	}{
		{nil, "seven", at7, "", ""},
		{nil, "any", nil, policy.SetsNotMet, "missing required snaps:\n    - app (required at any revision by sets acme/any)"},
		{policy.Tracking{row("any", policy.Enforce, 0, 1)}, "seven", nil, policy.SetsNotMet, "app (required at revision 7 by sets acme/any,acme/seven)"},
		{nil, "eight", at7, policy.SetsNotMet, "snaps at wrong revisions:"},
		{nil, "banned", at7, policy.SetsNotMet, "invalid snaps:"},
		{nil, "wifi", at7, policy.SetsNotMet, "missing required components:"},
		{nil, "banned", []policy.Installed{{Name: "app", IgnoreValidation: true}}, "", ""},
		{policy.Tracking{row("seven", policy.Enforce, 0, 1)}, "eight", at7, policy.SetsInConflict, "acme/seven=1"},
		{policy.Tracking{row("wifi", policy.Enforce, 0, 1)}, "no-wifi", nil, policy.SetsInConflict, "app+wifi"},
		{policy.Tracking{row("eight", policy.Monitor, 0, 1)}, "seven", at7, "", ""},
		{policy.Tracking{row("eight", policy.Enforce, 0, 1)}, "banned", nil, "", ""},
		{nil, "revoked", nil, fault.Kind(policy.AssertionRevoked), "revoked"},
		{nil, "absent", nil, fault.Kind(policy.NoSuchSet), "not stored"},
	} {
		_, err := c.held.Apply(v, policy.Machine{}, acmeSet(c.set, 0), policy.Enforce, c.installed)
		if c.kind == "" && err != nil || c.kind != "" && (!fault.Is(err, c.kind) || !strings.Contains(err.Error(), c.says)) {
			t.Errorf("%s beside %v: got %v, want %q saying %q", c.set, c.held, err, c.kind, c.says)
		}
	}
	reports := policy.Tracking{row("banned", policy.Enforce, 0, 1), row("revoked", policy.Monitor, 0, 1), row("lost", policy.Monitor, 0, 1)}.
		Reports(v, []policy.Installed{{Name: "app", IgnoreValidation: true}})
	for i, want := range []policy.Reason{policy.InvalidSnap, policy.AssertionRevoked, policy.NoSuchSet} {
		if reports[i].Valid || reports[i].Reason != want {
			t.Errorf("got %+v, want %s", reports[i], want)
		}
	}
}

func TestTheModelsSay(t *testing.T) {
	const listed = "validation-sets:\n  -\n    name: a\n    mode: enforce\n    sequence: 1\n  -\n    name: b\n    mode: prefer-enforce"
	for _, model := range docs(acmeKey().Model("kiosk", listed), acmeOld().Model("kiosk", listed)) {
		v := world(append(append(sequencesOf("a", 7, 7), sequencesOf("b", 7)...), model)...)
		if _, err := policy.Tracking(nil).Apply(v, kiosk, acmeSet("a", 2), policy.Monitor, nil); !fault.Is(err, policy.SetByModel) {
			t.Errorf("another sequence than the model's: %v", err)
		}
		rows := must(policy.Tracking{row("b", policy.Enforce, 0, 1)}.Apply(v, kiosk, acmeSet("a", 0), policy.Monitor, nil))
		if rows[0] != row("a", policy.Monitor, 1, 1) {
			t.Errorf("not pinned by the model: %+v", rows)
		}
		if _, err := rows.Forget(v, kiosk, acmeSet("a", 0)); !fault.Is(err, policy.SetByModel) {
			t.Errorf("forgetting what the model enforces: %v", err)
		}
		if left := must(rows.Forget(v, kiosk, acmeSet("b", 0))); len(left) != 1 {
			t.Errorf("prefer-enforce was not forgotten: %+v", left)
		}
	}
}

func TestGateObeysEnforcedSets(t *testing.T) {
	root := authority()
	v := world(
		root.Declaration("app", "acme"), root.Declaration("other", "acme"), root.Declaration("gate", "acme", ids("refresh-control:\n  - <app>")),
		acmeKey().Sign(ids("type: validation\nseries: 16\nsnap-id: <gate>\napproved-snap-id: <app>\napproved-snap-revision: 8")),
		appSet(acmeKey(), "seven", 1, "revision: 7"), appSet(acmeKey(), "eight", 1, "presence: optional;revision: 8"), appSet(acmeKey(), "any", 1, ""),
		appSet(acmeKey(), "banned", 1, "presence: invalid"), appSet(acmeOld(), "revoked", 1, "revision: 7"),
	)
	for _, c := range []struct {
		snap, installed, sets string
		revision              int64
		want                  policy.Reason
		approved              string
	}{
		{"app", "", "seven", 7, policy.Approved, "[7]"},
		{"app", "", "seven", 0, policy.Approved, "[7]"},
		{"app_two", "", "seven", 8, policy.RuledOut, "[]"},
		{"app", "", "eight", 7, policy.RuledOut, "[]"},
		{"app", "", "any", 9, policy.NotGated, "[]"},
		{"app", "", "banned", 0, policy.RuledOut, "[]"},
		{"app", "", "seven eight", 7, policy.RuledOut, "[]"},
		{"other", "", "seven", 8, policy.NotGated, "[]"},
		{"app", "gate", "seven", 7, policy.NoValidation, "[]"},
		{"app", "gate", "seven", 8, policy.RuledOut, "[]"},
		{"app", "gate", "seven", 0, policy.NoneApproved, "[]"},
		{"app", "gate", "eight", 0, policy.Approved, "[8]"},
		{"app", "", "revoked", 7, policy.AssertionRevoked, "[]"},
		{"app", "", "lost", 7, policy.NoSuchSet, "[]"},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			q := policy.GateQuestion{Snap: c.snap, Revision: c.revision, Installed: strings.Fields(c.installed)}
			for name := range strings.FieldsSeq(c.sets) {
				q.Enforced = append(q.Enforced, acmeSet(name, 1))
			}
			a := must(policy.Gate(v, q))
			if expect(t, a.Answer, c.want); fmt.Sprint(a.Approved) != c.approved {
				t.Errorf("approved %v, want %s", a.Approved, c.approved)
			}
		})
	}
}
