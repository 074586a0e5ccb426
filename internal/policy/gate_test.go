package policy_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func validation(key *testca.Key, gating string, revision int, more ...string) *schema.Doc {
	return key.Sign(append(more, fmt.Sprintf(ids("type: validation\nseries: 16\nsnap-id: %s\napproved-snap-id: <app>\napproved-snap-revision: %d"), testca.SnapID(gating), revision))...)
}

func TestGate(t *testing.T) {
	root, control := authority(), ids("refresh-control:\n  - <app>")
	common := docs(root.Declaration("app", "rival"), root.Declaration("gate", "acme", control), root.Declaration("other", "acme", control), root.Declaration("pc", "acme"),
		validation(acmeKey(), "gate", 10), validation(acmeKey(), "gate", 2), validation(acmeKey(), "gate", 3), validation(acmeKey(), "gate", 4, "revoked: true"),
		validation(acmeOld(), "gate", 5), validation(acmeKey(), "other", 10), validation(acmeKey(), "other", 2), validation(acmeKey(), "pc", 6, "revoked: true"))
	nameless := docs(root.Declaration("gate", "acme", control, "snap-name: "))
	for name, c := range map[string]struct {
		more      []*schema.Doc
		revision  int64
		installed string
		want      policy.Reason
		approved  []int64
	}{
		"nothing installed":         {nil, 9, "", policy.NotGated, nil},
		"no refresh-control":        {nil, 6, "pc local", policy.NotGated, nil},
		"approved":                  {nil, 3, "gate", policy.Approved, []int64{3}},
		"instances and ids":         {nil, 3, ids("gate_a gate_b <gate>"), policy.Approved, []int64{3}},
		"only exactly that":         {nil, 1, "gate", policy.NoValidation, nil},
		"one of two lacks it":       {nil, 3, "gate other", policy.NoValidation, nil},
		"revoked outranks lacking":  {nil, 4, "other gate", policy.ValidationRevoked, nil},
		"signed with a revoked key": {nil, 5, "gate", policy.AssertionRevoked, nil},
		"list":                      {nil, 0, "gate", policy.Approved, []int64{2, 3, 10}},
		"list in common":            {nil, 0, "gate other", policy.Approved, []int64{2, 10}},
		"empty list":                {docs(root.Declaration("pc", "acme", control)), 0, "gate pc", policy.NoneApproved, nil},
		"changed hands":             {docs(root.Declaration("gate", "rival", control)), 3, "gate", policy.NotByPublisher, nil},
		"revoked gate":              {docs(oldStore().Declaration("gate", "acme", control)), 3, "gate", policy.AssertionRevoked, nil},
		"revoked, gating nothing":   {docs(oldStore().Declaration("gate", "acme")), 9, "gate", policy.AssertionRevoked, nil},
		"gate lost its name":        {nameless, 9, "gate", policy.SnapRevoked, nil},
		"nameless gate by id":       {nameless, 9, ids("<gate>"), policy.NoValidation, nil},
		"app lost its name":         {docs(root.Declaration("app", "rival", "snap-name: ")), 3, "gate", policy.NoDeclaration, nil},
	} {
		t.Run(name, func(t *testing.T) {
			q := policy.GateQuestion{Snap: "app", Revision: c.revision, Installed: strings.Fields(c.installed)}
			a := must(policy.Gate(world(slices.Concat(common, c.more)...), q))
			expect(t, a.Answer, c.want)
			if !slices.Equal(a.Approved, c.approved) {
				t.Errorf("approved %v, want %v", a.Approved, c.approved)
			}
		})
	}
}

func TestASharedNameIsAnError(t *testing.T) {
	v := world(authority().Declaration("app", "acme"), authority().Declaration("other", "rival", "snap-name: app"))
	if _, err := policy.Gate(v, policy.GateQuestion{Snap: ids("<app>"), Installed: []string{"app_x"}}); !fault.Is(err, policy.AmbiguousSnap) {
		t.Errorf("got %v", err)
	}
	expect(t, must(policy.Gate(v, policy.GateQuestion{Snap: ids("<app>"), Installed: []string{}})).Answer, policy.NotGated)
}
