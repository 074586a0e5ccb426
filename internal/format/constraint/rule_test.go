package constraint_test

import (
	"testing"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/testkit/costtest"
	"github.com/assertd/assertd/internal/testkit/headertest"
)

func TestParseRules(t *testing.T) {
	headertest.Cases(t, headertest.File(t, "testdata/rules.yaml"), func(v assertion.Value) *header.Flaw {
		_, f := constraint.ParseRules(v.Map())
		return f
	})
}

func TestMinFormat(t *testing.T) {
	for constraints, want := range map[string]int64{
		"true": 1,
		"{slot-names: [ignored], on-classic: [ubuntu]}":          1,
		"[{plug-attributes: {a: b}}]":                            1,
		"{plug-attributes: {a: {b: $MISSING}}}":                  2,
		"{plug-attributes: {a: $SLOT_COMPAT(a)}}":                2,
		"{on-brand: [acme]}":                                     3,
		"{on-brand: [acme], plug-names: [a]}":                    4,
		"{plug-attributes: [{a: b}]}":                            5,
		"{plug-attributes: {a: [b, $SLOT_PUBLISHER_ID]}}":        6,
		"[{on-classic: [ubuntu/]}, {plug-attributes: [{a: b}]}]": 7,
	} {
		rules, f := constraint.ParseRules(headertest.Value(t, "plugs: {a: {deny-installation: "+constraints+"}}").Map())
		if got, reason := rules.MinFormat(); f != nil || got != want || reason == "" {
			t.Errorf("%s: got %d (%s), %v; want %d", constraints, got, reason, f, want)
		}
	}
}

// FuzzRules demands that a flaw has a place, and that rules which parse give verdicts that fit their evidence.
func FuzzRules(f *testing.F) {
	for _, v := range headertest.File(f, "testdata/rules.yaml").Get("accepted").List() {
		f.Add(assertion.FormatContent(v.Map(), nil))
	}
	c := sampleCase(f)
	f.Fuzz(func(t *testing.T, content []byte) {
		a, err := assertion.Assemble(content, []byte("AXNpZw=="))
		if err != nil {
			return
		}
		costtest.Bound(t, len(content), func() { _, _ = constraint.ParseRules(a.Headers) })
		rules, flaw := constraint.ParseRules(a.Headers)
		if flaw != nil && !a.Headers.Get(flaw.Path[0].Name).Present() {
			t.Fatalf("the flaw is nowhere: %v", flaw)
		}
		for _, side := range []map[string]*constraint.Rule{rules.Plugs, rules.Slots} {
			for _, rule := range side {
				for q := range constraint.AutoConnection + 1 {
					if v := rule.Decide(q, c); v.Allowed && (v.Mismatches != nil || v.Subrule != "allow-"+q.String()) {
						t.Fatalf("%v: %+v", q, v)
					}
				}
			}
		}
	})
}
