package schema_test

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/costtest"
	"github.com/assertd/assertd/internal/testkit/headertest"
)

func TestEveryTypeHasCases(t *testing.T) {
	names := schema.Names()
	if len(names) != 26 || !slices.IsSorted(names) {
		t.Errorf("want 26 sorted names, got %v", names)
	}
	for _, name := range names {
		if !slices.Contains(fixtureNames(), name) {
			t.Errorf("testdata/decode lacks %s.yaml", name)
		}
	}
}

func TestDecode(t *testing.T) {
	for _, name := range fixtureNames() {
		t.Run(name, func(t *testing.T) {
			f := readFixture(t, name)
			headertest.Cases(t, f.Map, func(changes assertion.Value) *header.Flaw {
				if _, err := f.decode(changes.Map()); err != nil {
					return header.Flawf("%s", fault.From(err).Message)
				}
				return nil
			})
			f.testEachHeader(t)
			f.testWarnings(t)
		})
	}
}

func (f fixture) testEachHeader(t *testing.T) {
	for _, e := range f.sound {
		optional := f.Get("optional").Map().Get(e.Name).Present()
		if _, err := f.decode(assertion.Map{{Name: e.Name}}); optional != (err == nil) {
			t.Errorf("without %s: %v", e.Name, err)
		}
		misshapen := assertion.NewList(e.Value)
		if e.Value.Shape() == assertion.List {
			misshapen = assertion.NewString("x")
		}
		_, err := f.decode(assertion.Map{{Name: e.Name, Value: misshapen}})
		if !fault.Is(err, schema.InvalidHeader) || fault.From(err).Facts["header"] != e.Name {
			t.Errorf("with %s as %v: %v", e.Name, misshapen.Shape(), err)
		}
	}
}

func (f fixture) testWarnings(t *testing.T) {
	if got := must(f.decode(nil)).Warnings(); got != nil {
		t.Errorf("the sound assertion has warnings: %q", got)
	}
	for _, e := range f.Get("warned").Map() {
		if got := must(f.decode(e.Value.Map())).Warnings(); len(got) != 1 || !strings.HasPrefix(got[0], e.Name) {
			t.Errorf("got warnings %q, want %s", got, e.Name)
		}
	}
}

const nestedFlaw = `type: validation-set
authority-id: acme
series: 16
account-id: acme
name: base
sequence: 1
snaps:
  -
    id: aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa
    name: pi
  -
    note:
        name: not this line
    presence: maybe
    id: bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb
    name: db
timestamp: 2024-05-01T12:00:00Z

$builtin
`

func TestRefusalCarriesPlaceAndFacts(t *testing.T) {
	_, err := schema.Decode(must(assertion.Parse([]byte(nestedFlaw))))
	want := &fault.Error{
		Kind:      schema.InvalidHeader,
		Message:   `snaps[1].presence is "maybe", but must be required, optional or invalid`,
		Line:      14,
		Assertion: "validation-set (16/acme/base/1)",
		Facts:     map[string]string{"header": "snaps[1].presence", "value": "maybe"},
		Hint:      "have the signer correct it and sign again; an edit would break the signature",
	}
	if !reflect.DeepEqual(err, want) {
		t.Errorf("got %#v", err)
	}
}

func TestRefusalLines(t *testing.T) {
	for _, c := range []struct {
		old, replacement string
		kind             fault.Kind
		line             int
	}{
		{"name: db", "name: DB", schema.InvalidHeader, 16},
		{"    name: db\n", "", schema.InvalidHeader, 11},
		{"sequence: 1\n", "", schema.InvalidHeader, 1},
		{"type: validation-set\nauthority-id: acme", "authority-id: acme\ntype: sets", schema.UnknownType, 2},
	} {
		_, err := schema.Decode(must(assertion.Parse([]byte(strings.Replace(nestedFlaw, c.old, c.replacement, 1)))))
		if e := fault.From(err); e.Kind != c.kind || e.Line != c.line || e.Class != fault.Refused {
			t.Errorf("%q: got %s on line %d, want %s on %d", c.replacement, e.Kind, e.Line, c.kind, c.line)
		}
	}
}

func TestLoadSkipsTheRulesOfTheType(t *testing.T) {
	d, err := schema.Load(must(assertion.Parse([]byte("revision: 4\n" + nestedFlaw))))
	if err != nil || d.Revision != 4 || d.Ref != schema.NewRef("validation-set", "16", "acme", "base", "1") {
		t.Errorf("got %+v, %v", d, err)
	}
}

func TestRefusalNeverQuotesAPassword(t *testing.T) {
	f := readFixture(t, "system-user")
	for _, password := range []string{"s3cret", "$s3cret$a$b", "$6$rounds=s3cret$a$b", "$6$s3cret!$b", "$6$a$s3cret!", "[s3cret]"} {
		_, err := f.decode(headertest.Value(t, "password: "+password).Map())
		if err == nil || strings.Contains(string(must(json.Marshal(err))), "s3cret") {
			t.Errorf("%s: got %v", password, err)
		}
	}
}

// FuzzDecode demands that a refusal can be shown and placed, and that whatever decodes can be used and loaded again.
func FuzzDecode(f *testing.F) {
	for _, name := range fixtureNames() {
		f.Add(readFixture(f, name).content(nil))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		a, err := assertion.Assemble(content, []byte("AXNpZw=="))
		if err != nil {
			return
		}
		var d *schema.Doc
		costtest.Bound(t, len(content), func() { d, err = schema.Decode(a) })
		if err != nil {
			if e := fault.From(err); e.Class != fault.Refused || e.Hint == "" || e.Line < 1 || e.Line > strings.Count(string(content), "\n")+1 {
				t.Fatalf("got %#v", e)
			}
			return
		}
		if again, err := schema.Load(must(assertion.Parse(a.Bytes()))); err != nil || again.Ref != d.Ref {
			t.Fatalf("%v loads as %v, %v", d.Ref, again, err)
		}
		for _, s := range append(d.Warnings(), d.Label(), d.PublicName()) {
			if fault.Printable(s) != s {
				t.Fatalf("%q is not safe to print", s)
			}
		}
		if err := d.CheckRule(view{}); err != nil && fault.From(err).Class != fault.Refused {
			t.Fatal(err)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	for name, changes := range map[string]string{
		"account":          "{}",
		"snap-revision":    "{integrity: ~, provenance: ~}",
		"snap-declaration": "{plugs: ~, aliases: ~, auto-aliases: ~, revision-authority: ~}",
		"model.extended":   "{}",
	} {
		a := doc(b, name+" "+changes).Assertion
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(schema.Decode(a))
			}
		})
	}
}
