package policy_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/host"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

// cameraRule writes a rule for the camera interface. Its lines are separated by ";".
func cameraRule(side, lines string) string {
	return side + ":\n  camera:" + strings.ReplaceAll(";"+lines, ";", "\n    ")
}

func declare(key *testca.Key, name string, rules ...string) *schema.Doc {
	return key.Declaration(name, "acme", append(rules, "format: 6")...)
}

func baseRules(key *testca.Key, rules ...string) *schema.Doc {
	return key.Sign(append(rules, "type: base-declaration\nseries: 16")...)
}

// withBase gives m the signed base-declaration that v holds, if any.
func withBase(m policy.Machine, v *trust.View) policy.Machine {
	if doc := v.Get(schema.NewRef("base-declaration", schema.Series)); doc != nil {
		m.Base = func() (policy.Base, error) { return policy.NewSignedBase(doc), nil }
	}
	return m
}

func decidedBy(a *policy.AllowedAnswer) string {
	if len(a.Rulings) == 0 || a.Rulings[0].Rule == nil {
		return ""
	}
	r := a.Rulings[0].Rule
	return strings.TrimSpace(fmt.Sprint(r.SnapName, " ", r.Side, " ", r.Subrule))
}

func TestConnect(t *testing.T) {
	root := authority()
	const deny, allow = "deny-auto-connection: true", "allow-installation: true"
	plug := func(lines string) *schema.Doc { return declare(root, "app", cameraRule("plugs", lines)) }
	slot := declare(root, "other", cameraRule("slots", deny))
	base := baseRules(root, cameraRule("plugs", allow), cameraRule("slots", deny))
	onlyAcme, notAcme := plug("allow-auto-connection:;  on-brand:;    - acme"), plug("deny-auto-connection:;  on-brand:;    - acme")
	for name, c := range map[string]struct {
		docs []*schema.Doc
		want policy.Reason
		by   string
	}{
		"no rule":                {nil, policy.NoRule, ""},
		"the plug's snap first":  {docs(plug(allow), slot, base), policy.Granted, "app plug allow-auto-connection"},
		"then the slot's":        {docs(slot, base), policy.Denied, "other slot deny-auto-connection"},
		"then the base's plug":   {docs(base), policy.Granted, "plug allow-auto-connection"},
		"then the base's slot":   {docs(baseRules(root, cameraRule("slots", deny))), policy.Denied, "slot deny-auto-connection"},
		"same publisher":         {docs(plug("allow-auto-connection:;  slot-publisher-id:;    - $PLUG_PUBLISHER_ID")), policy.Granted, "app plug allow-auto-connection"},
		"not on Core":            {docs(plug("allow-auto-connection:;  on-classic: true")), policy.NotAllowed, "app plug allow-auto-connection"},
		"in scope":               {docs(onlyAcme), policy.Granted, "app plug allow-auto-connection"},
		"granted, revoked model": {docs(onlyAcme, acmeOld().Model("kiosk")), policy.AssertionRevoked, ""},
		"denied, revoked model":  {docs(notAcme, acmeOld().Model("kiosk")), policy.Denied, "app plug deny-auto-connection"},
		"model beside the point": {docs(plug(allow), acmeOld().Model("kiosk")), policy.Granted, "app plug allow-auto-connection"},
		"revoked grant":          {docs(declare(oldStore(), "app", cameraRule("plugs", allow))), policy.AssertionRevoked, ""},
		"revoked denial":         {docs(declare(oldStore(), "other", cameraRule("slots", deny)), base), policy.AssertionRevoked, ""},
		"revoked base":           {docs(baseRules(oldStore(), cameraRule("slots", deny))), policy.AssertionRevoked, ""},
		"base beside the point":  {docs(plug(allow), baseRules(oldStore())), policy.Granted, "app plug allow-auto-connection"},
	} {
		t.Run(name, func(t *testing.T) {
			v := world(slices.Concat(docs(declare(root, "app"), declare(root, "other"), acmeKey().Model("kiosk")), c.docs)...)
			q := policy.ConnectQuestion{Auto: true, Interface: "camera"}
			q.Plug.Snap, q.Slot.Snap = "app", "other"
			a := must(policy.Connect(v, withBase(policy.Machine{Brand: "acme", Model: "kiosk", Release: host.Release{ID: "ubuntu-core"}}, v), q))
			expect(t, a.Answer, c.want)
			if decidedBy(a) != c.by || a.Granted != (c.want == policy.Granted) {
				t.Errorf("decided by %q, want %q; granted is %v", decidedBy(a), c.by, a.Granted)
			}
		})
	}
}

func TestInstall(t *testing.T) {
	root := authority()
	base := baseRules(root, cameraRule("plugs", "allow-installation: false"), cameraRule("slots", "allow-installation:;  slot-snap-type:;    - gadget"))
	granting := declare(root, "app", cameraRule("plugs", "allow-installation:;  plug-attributes:;    lens: wide"))
	lens := func(kind string) map[string]policy.Endpoint {
		return map[string]policy.Endpoint{"eye": {Interface: "camera", Attributes: map[string]any{"lens": kind}}}
	}
	for name, c := range map[string]struct {
		declaration *schema.Doc
		manifest    policy.Manifest
		want        policy.Reason
	}{
		"nothing to ask":    {granting, policy.Manifest{}, policy.NoRule},
		"granted":           {granting, policy.Manifest{Plugs: lens("wide")}, policy.Granted},
		"other attributes":  {granting, policy.Manifest{Plugs: lens("zoom")}, policy.NotAllowed},
		"each must pass":    {granting, policy.Manifest{Plugs: lens("wide"), Slots: lens("")}, policy.NotAllowed},
		"both granted":      {granting, policy.Manifest{Type: "gadget", Plugs: lens("wide"), Slots: lens("")}, policy.Granted},
		"one has no rule":   {granting, policy.Manifest{Plugs: lens("wide"), Slots: map[string]policy.Endpoint{"x11": {}}}, policy.NoRule},
		"left to the base":  {declare(root, "app"), policy.Manifest{Plugs: lens("wide")}, policy.NotAllowed},
		"unasserted plug":   {nil, policy.Manifest{Plugs: lens("wide")}, policy.Unchecked},
		"unasserted slot":   {nil, policy.Manifest{Slots: lens("")}, policy.NotAllowed},
		"unasserted gadget": {nil, policy.Manifest{Type: "gadget", Slots: lens("")}, policy.Granted},
		"no declaration":    {declare(root, "other"), policy.Manifest{Plugs: lens("wide")}, policy.NoDeclaration},
	} {
		t.Run(name, func(t *testing.T) {
			v := world(base, cmp.Or(c.declaration, granting))
			q := policy.InstallQuestion{Party: policy.Party{Snap: "app", Manifest: &c.manifest, Unasserted: c.declaration == nil}}
			expect(t, must(policy.Install(v, withBase(policy.Machine{}, v), q)).Answer, c.want)
		})
	}
}
