package constraint_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/testkit/headertest"
)

func attributes(t testing.TB, text string) constraint.Value {
	t.Helper()
	var untyped any
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&untyped); err != nil {
		t.Fatal(err)
	}
	return constraint.ValueOf(untyped)
}

func sampleCase(t testing.TB) *constraint.Case {
	return &constraint.Case{
		Plug: constraint.End{Name: "gpu", Interface: "gpu", PublisherID: "acme", Attributes: attributes(t, `{
			"path": "/dev/a", "on": true, "n": 3, "ratio": 1.5, "none": [], "modes": ["r", "w"],
			"usb": [{"id": 1}, {"id": 2, "x": "y"}], "owner": "acme", "abi": "lib-(1..3)"}`)},
		Slot: constraint.End{Name: "card0", Interface: "gpu", SnapType: "snapd", SnapID: strings.Repeat("s", 32), PublisherID: "acme",
			Attributes: attributes(t, `{"deep": {"modes": ["r", "w"]}, "n": "3", "abi": "lib-3", "old": "lib"}`)},
		System: constraint.System{Classic: true, ID: "ubuntu", Device: &constraint.Device{Brand: "acme", Model: "pi", Store: "own", FriendlyStores: []string{"friend"}}},
	}
}

// rule reads one rule, given as "plugs: RULE" or "slots: RULE".
func rule(t *testing.T, text string) *constraint.Rule {
	t.Helper()
	side, body, _ := strings.Cut(text, ": ")
	rules, f := constraint.ParseRules(headertest.Value(t, side+": {gpu: "+body+"}").Map())
	if f != nil {
		t.Fatalf("%s: %v", text, f)
	}
	if side == "plugs" {
		return rules.Plugs["gpu"]
	}
	return rules.Slots["gpu"]
}

// expect checks a plug rule's constraints: want is the mismatch, or empty if they hold.
func expect(t *testing.T, q constraint.Question, c *constraint.Case, cases map[string]string) {
	t.Helper()
	for constraints, want := range cases {
		v := rule(t, "plugs: {allow-"+q.String()+": {"+constraints+"}}").Decide(q, c)
		var got string
		if !v.Allowed {
			got = v.Mismatches[0].String()
		}
		if got != want {
			t.Errorf("%s:\n got %s\nwant %s", constraints, got, want)
		}
	}
}

func TestAttributes(t *testing.T) {
	cases := map[string]string{}
	for matcher, mismatch := range map[string]string{
		`path: /dev/.*, on: true, n: "[0-9]"`: "",
		`none: anything, modes: [r, w]`:       "",
		`usb: {id: 1|2}, absent: $MISSING`:    "",
		`usb: [{id: 1}, {x: y}]`:              "",
		`modes: $SLOT(deep.modes)`:            "",
		`owner: $SLOT_PUBLISHER_ID`:           "",
		`abi: $SLOT_COMPAT(abi)`:              "",
		`path: /dev`:                          `path: found "/dev/a", wanted "/dev"`,
		`path: dev.*`:                         `path: found "/dev/a", wanted "dev.*"`,
		`ratio: .*`:                           `ratio: found 1.5, wanted ".*"`,
		`modes: r`:                            `modes[1]: found "w", wanted "r"`,
		`usb: {x: y}`:                         `usb[0].x: found none, wanted "y"`,
		`usb: [{id: 1}, {id: 3}]`:             `usb[1].id: found 2, wanted "1" (no other alternative matches either)`,
		`path: {a: $MISSING}`:                 `path: found "/dev/a", wanted a map`,
		`none: $MISSING`:                      `none: found a list, wanted $MISSING`,
		`absent: [$MISSING, a]`:               `absent: found none, wanted $MISSING or "a"`,
		`n: $SLOT(n)`:                         `n: found 3, wanted $SLOT(n), which is "3"`,
		`n: $SLOT(deep.n)`:                    `n: found 3, wanted $SLOT(deep.n), which is absent`,
		`path: $PLUG_PUBLISHER_ID`:            `path: found "/dev/a", wanted $PLUG_PUBLISHER_ID, which is "acme"`,
		`abi: $SLOT_COMPAT(old)`:              `abi: found "lib-(1..3)", wanted $SLOT_COMPAT(old), which is "lib"`,
	} {
		if mismatch != "" {
			mismatch = "plug-attributes." + mismatch
		}
		cases["plug-attributes: {"+matcher+"}"] = mismatch
	}
	expect(t, constraint.Connection, sampleCase(t), cases)
	expect(t, constraint.Installation, sampleCase(t), map[string]string{
		"plug-attributes: {n: $PLUG(n)}": "plug-attributes.n: found 3, wanted $PLUG(n), which only a connection has",
	})
}

func TestContentCompatibilityIsOptIn(t *testing.T) {
	c, r := sampleCase(t), rule(t, "plugs: {allow-connection: {plug-attributes: {abi: $SLOT_COMPAT(abi)}}}")
	c.Plug.Interface, c.Slot.Interface = "content", "content"
	for _, on := range []bool{false, true} {
		if c.System.ContentCompatibility = on; r.Decide(constraint.Connection, c).Allowed != on {
			t.Errorf("want %v", on)
		}
	}
}

func TestConstraints(t *testing.T) {
	expect(t, constraint.Connection, sampleCase(t), map[string]string{
		"plug-names: [$INTERFACE], slot-names: [x, card.]":                 "",
		"slot-snap-type: [core], slot-publisher-id: [$PLUG_PUBLISHER_ID]":  "",
		"on-classic: [ubuntu], on-core-desktop: false":                     "",
		"on-classic: [ubuntu/], on-store: [friend], on-model: [acme/pi]":   "",
		"on-classic: [ubuntu/*], on-store: [own], on-brand: [other, acme]": "",
		"slot-names: [$INTERFACE, $OTHER]":                                 `slot-names: found "card0", wanted $INTERFACE or $OTHER`,
		"slot-snap-type: [app]":                                            `slot-snap-type: found "core", wanted app`,
		"slot-publisher-id: [$SLOT_PUBLISHER_ID]":                          `slot-publisher-id: found "acme", wanted $SLOT_PUBLISHER_ID`,
		"on-classic: false":                                                `on-classic: found true, wanted false`,
		"on-classic: [ubuntu/server]":                                      `on-classic: found "ubuntu/", wanted ubuntu/server`,
		"on-core-desktop: true":                                            `on-core-desktop: found false, wanted true`,
		"on-store: [far]":                                                  `on-store: found "own", wanted far`,
		"on-brand: [acme], on-model: [acme/pc]":                            `on-model: found "acme/pi", wanted acme/pc`,
	})
	id := strings.Repeat("s", 32)
	expect(t, constraint.Connection, &constraint.Case{System: constraint.System{ID: "ubuntu-core", VariantID: "desktop"}}, map[string]string{
		"slot-attributes: {a: $MISSING}, on-core-desktop: true": "",
		"slot-publisher-id: [$PLUG_PUBLISHER_ID]":               "slot-publisher-id: found none, wanted $PLUG_PUBLISHER_ID",
		"slot-snap-id: [" + id + "]":                            "slot-snap-id: found none, wanted " + id,
		"on-classic: [ubuntu-core]":                             "on-classic: found false, wanted ubuntu-core",
		"on-brand: [acme]":                                      "on-brand: found none, wanted acme",
	})
}

func TestVerdicts(t *testing.T) {
	type verdict = constraint.Verdict
	const allow, deny = "allow-auto-connection", "deny-auto-connection"
	for text, want := range map[string]verdict{
		"plugs: true":                           {Allowed: true, Subrule: allow},
		"plugs: false":                          {Subrule: deny},
		"plugs: {allow-connection: false}":      {Allowed: true, Subrule: allow},
		"plugs: {allow-auto-connection: false}": {Subrule: allow},
		"slots: {deny-auto-connection: [{on-classic: false}, {plug-snap-type: [app]}]}":                {Subrule: deny, Alternative: 2},
		"slots: {allow-auto-connection: {plug-publisher-id: [$SLOT_PUBLISHER_ID], slots-per-plug: 2}}": {Allowed: true, Subrule: allow, Alternative: 1},
		`slots: {allow-auto-connection: [{on-classic: false}, {slots-per-plug: "*"}]}`:                 {Allowed: true, Subrule: allow, Alternative: 2, AnySlotsPerPlug: true},
	} {
		if got := rule(t, text).Decide(constraint.AutoConnection, sampleCase(t)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func TestDecideUnasserted(t *testing.T) {
	for text, want := range map[string]bool{
		"false": true,
		"{allow-installation: {slot-names: [other]}}":                            true,
		"{allow-installation: {slot-snap-type: [core], slot-names: [other]}}":    true,
		"{allow-installation: [{slot-snap-type: [gadget]}, {on-classic: true}]}": true,
		"{allow-installation: [{slot-snap-type: [gadget]}, {on-brand: [acme]}]}": false,
		"{allow-installation: {on-core-desktop: true}}":                          false,
	} {
		if got := rule(t, "slots: "+text).DecideUnasserted(sampleCase(t)); got.Allowed != want {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func TestCompatible(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"foo", "foo-0", true},
		{"foo-(1..3)-bar2-7", "foo-(3..9)-bar2-7", true},
		{"foo-(1..3)", "foo-4", false},
		{"foo-1-2", "foo-1", false},
		{"foo-bar", "bar-foo", false},
		{"foo OR bar", "bar", true},
		{"foo AND bar", "bar", false},
		{"foo AND bar", "bar AND foo", true},
		{"(foo OR bar) AND baz-(1..2)", "baz-2 AND bar", true},
		{"foo OR bar AND baz", "foo", false},
		{"foo OR", "foo", false},
		{"fooOR bar", "foo", false},
		{"(foo", "foo", false},
		{"foo-(3..1)", "foo-(0..9)", false},
		{"1", "1", false},
		{"foo-01", "foo-1", false},
		{"foo-(00..2)", "foo-1", false},
		{"foo-99999999", "foo-99999999", true},
		{"foo-100000000", "foo-100000000", false},
		{"foo-1-foo-2", "foo-1-foo-2", false},
		{strings.Repeat("a", 32), strings.Repeat("a", 32), true},
		{strings.Repeat("a", 33), strings.Repeat("a", 33), false},
		{strings.Repeat("foo OR ", 1000) + "foo", "foo", false},
		{"", "", false},
		{strings.Repeat("(", 1000) + "foo" + strings.Repeat(")", 1000), "foo", false},
	} {
		if constraint.Compatible(c.a, c.b) != c.want || constraint.Compatible(c.b, c.a) != c.want {
			t.Errorf("%.40q and %q: want %v", c.a, c.b, c.want)
		}
	}
}
