package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// appSet signs a set about the snap "app". The entry's further lines are separated by ";".
func appSet(key *testca.Key, name string, sequence int, entry string) *schema.Doc {
	text := fmt.Sprintf(ids("type: validation-set\nseries: 16\naccount-id: acme\nname: %s\nsequence: %d\nsnaps:\n  -\n    name: app\n    id: <app>"), name, sequence)
	if entry != "" {
		text += strings.ReplaceAll(";"+entry, ";", "\n    ")
	}
	return key.Sign(text)
}

func findings(a *policy.SetsAnswer) string {
	var words []string
	for _, f := range a.Findings {
		words = append(words, strings.TrimSuffix(fmt.Sprintf("%s:%s+%s", f.Reason, f.Name, f.Component), "+"))
	}
	return strings.Join(words, " ")
}

func TestMergingAndMatching(t *testing.T) {
	type list = []policy.Installed
	const (
		optional, invalid = "presence: optional", "presence: invalid"
		wifi, noWifi      = "components:;  wifi: required", "components:;  wifi: invalid"
		wifiAt3           = "revision: 7;components:;  wifi:;    presence: optional;    revision: 3"
	)
	none, app := list{}, list{{Name: "app", Revision: "7"}}
	withWifi := list{{Name: "app", Revision: "7", Components: list{{Name: "wifi", Revision: "2"}}}}
	for _, c := range []struct {
		entries   []string
		installed list
		want      string
	}{
		{[]string{""}, app, ""},
		{[]string{""}, none, "missing:app"},
		{[]string{"", optional + ";revision: 7"}, app, ""},
		{[]string{"", optional + ";revision: 8"}, app, "wrong-revision:app"},
		{[]string{"", invalid}, app, "conflict:app"},
		{[]string{"revision: 7", optional + ";revision: 8"}, app, "conflict:app"},
		{[]string{optional + ";revision: 7", optional + ";revision: 8"}, app, "invalid:app"},
		{[]string{optional + ";revision: 7", optional + ";revision: 8"}, none, ""},
		{[]string{optional, invalid}, app, "invalid:app"},
		{[]string{optional + ";revision: 8"}, none, ""},
		{[]string{"revision: 1"}, list{{Name: "app", Revision: "x1"}}, "wrong-revision:app"},
		{[]string{"revision: 7"}, list{app[0], {Name: "app_two", Revision: "6"}}, "wrong-revision:app_two"},
		{[]string{""}, list{{Name: "renamed", ID: ids("<app>")}}, ""},
		{[]string{""}, list{{Name: "app", ID: ids("<other>")}}, "missing:app"},
		{[]string{wifi}, withWifi, ""},
		{[]string{wifi}, app, "missing:app+wifi"},
		{[]string{wifi}, none, "missing:app missing:app+wifi"},
		{[]string{optional + ";" + wifi}, none, ""},
		{[]string{noWifi}, withWifi, "invalid:app+wifi"},
		{[]string{wifiAt3}, withWifi, "wrong-revision:app+wifi"},
		{[]string{wifi, noWifi}, none, "conflict:app+wifi missing:app"},
		{[]string{noWifi}, list{{Name: "app", UnlistedComponents: true}}, "components-unknown:app+wifi"},
	} {
		q := policy.SetsQuestion{Installed: c.installed}
		var sets []*schema.Doc
		for i, entry := range c.entries {
			name := fmt.Sprint("set", i)
			sets, q.Sets = append(sets, appSet(acmeKey(), name, 1, entry)), append(q.Sets, policy.SetName{Account: "acme", Name: name})
		}
		a := must(policy.Validate(world(sets...), policy.Machine{}, q))
		if got := findings(a); got != c.want || a.OK != (got == "") || !a.OK && !strings.HasPrefix(got, string(a.Reason)) {
			t.Errorf("%q against %+v: %s, %q; want %q", c.entries, c.installed, a.Reason, got, c.want)
		}
	}
}

func TestChoiceOfSequence(t *testing.T) {
	v := world(appSet(acmeKey(), "base", 10, "presence: invalid"), appSet(acmeKey(), "base", 9, ""),
		appSet(acmeKey(), "hit", 1, ""), appSet(acmeOld(), "hit", 2, "presence: invalid"))
	for name, want := range map[string]policy.Reason{
		"acme/base": policy.InvalidSnap, "acme/base=9": policy.Met, "acme/base=8": policy.NoSuchSet, "rival/base": policy.NoSuchSet,
		"acme/hit": policy.AssertionRevoked, "acme/hit=1": policy.Met,
	} {
		q := policy.SetsQuestion{Sets: []policy.SetName{must(policy.ParseSetName(name))}, Installed: []policy.Installed{{Name: "app"}}}
		expect(t, must(policy.Validate(v, policy.Machine{}, q)).Answer, want)
	}
}

func TestValidateAgainstTheModel(t *testing.T) {
	const sets = "validation-sets:\n  -\n    name: base\n    mode: enforce\n    sequence: 1"
	graded := acmeKey().Sign(`type: model
series: 16
brand-id: acme
model: kiosk
architecture: amd64
base: core24
grade: dangerous
snaps:
  -
    name: pc
    type: gadget
  -
    name: pc-kernel
    type: kernel
    components:
      wifi: required
      gps: optional
  -
    name: extra
    presence: optional
  -
    name: rescue
    modes:
      - recover`)
	forbidding, requiring := appSet(acmeKey(), "base", 1, "presence: invalid"), appSet(acmeKey(), "base", 2, "")
	for name, c := range map[string]struct {
		docs     []*schema.Doc
		reason   policy.Reason
		findings string
	}{
		"met":         {docs(acmeKey().Model("kiosk", sets, "kernel: pc-kernel=24"), forbidding, requiring), policy.Met, ""},
		"required":    {docs(acmeKey().Model("kiosk", "base: core18\nrequired-snaps:\n  - app")), policy.MissingSnap, "missing:core18 missing:app"},
		"graded":      {docs(graded), policy.MissingSnap, "missing:pc-kernel+wifi missing:core24"},
		"conflict":    {docs(acmeKey().Model("kiosk", sets, "required-snaps:\n  - app"), forbidding), policy.Conflict, "conflict:app"},
		"lacking set": {docs(acmeKey().Model("kiosk", sets)), policy.NoSuchSet, ""},
		"revoked":     {docs(acmeOld().Model("kiosk")), policy.AssertionRevoked, ""},
		"no model":    {nil, policy.NoModel, ""},
	} {
		t.Run(name, func(t *testing.T) {
			a := must(policy.Validate(world(c.docs...), kiosk, policy.SetsQuestion{Installed: []policy.Installed{{Name: "pc"}, {Name: "pc-kernel"}}}))
			expect(t, a.Answer, c.reason)
			if got := findings(a); got != c.findings {
				t.Errorf("got %q, want %q", got, c.findings)
			}
		})
	}
}
