package policy_test

import (
	"fmt"
	"testing"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
)

func TestAliases(t *testing.T) {
	const older = "auto-aliases:\n  - old\n  - stray"
	both := authority().Declaration("app", "acme", older, "aliases:\n  -\n    name: a\n    target: tool\n  -\n    name: d\n    target: server")
	manifest := &policy.Manifest{Apps: map[string]policy.App{"tool": {Aliases: []string{"old"}}, "server": {Service: true}}}
	for name, c := range map[string]struct {
		declaration *schema.Doc
		manifest    *policy.Manifest
		want        policy.Reason
		aliases     string
	}{
		"aliases win":          {both, nil, policy.HasAliases, "[{a tool } {d server }] []"},
		"services are dropped": {both, manifest, policy.HasAliases, "[{a tool }] [{d server app-is-service}]"},
		"all dropped":          {both, &policy.Manifest{}, policy.NoAliases, "[] [{a tool no-such-app} {d server no-such-app}]"},
		"older, by name only":  {authority().Declaration("app", "acme", older), nil, policy.HasAliases, "[{old  } {stray  }] []"},
		"older, with apps":     {authority().Declaration("app", "acme", older), manifest, policy.HasAliases, "[{old tool }] [{stray  no-such-app}]"},
		"none":                 {authority().Declaration("app", "acme"), nil, policy.NoAliases, "[] []"},
		"unknown":              {authority().Declaration("other", "acme"), nil, policy.NoDeclaration, "[] []"},
		"revoked":              {oldStore().Declaration("app", "acme", older), nil, policy.AssertionRevoked, "[] []"},
	} {
		t.Run(name, func(t *testing.T) {
			a := must(policy.Aliases(world(c.declaration), policy.AliasesQuestion{Snap: "app", Manifest: c.manifest}))
			expect(t, a.Answer, c.want)
			if got := fmt.Sprint(a.Aliases, a.Dropped); got != c.aliases {
				t.Errorf("got %s, want %s", got, c.aliases)
			}
		})
	}
}
