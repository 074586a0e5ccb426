// Package header says what header values must look like. A Rule is built from the syntaxes
// (SnapName, Time, ...) and a few combinators (ListOf, Record, ...), and checking a value against
// it gives nil or a Flaw. Start with Rule.
//
// The syntaxes are scanners, not regular expressions, so that a process pays
// nothing for them at start-up.
package header

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
)

// Rule accepts some values. It has a test for each shape that it takes.
type Rule struct {
	want    string
	text    func(string) bool
	list    func([]assertion.Value) *Flaw
	mapping func(assertion.Map) *Flaw
	// fields describes a record, or the records in a list.
	fields Fields
}

// Check returns the first thing that is wrong with v, or nil.
func (r Rule) Check(v assertion.Value) *Flaw {
	switch shape := v.Shape(); {
	case shape == assertion.String && r.Valid(v.Text()):
		return nil
	case shape == assertion.List && r.list != nil:
		return r.list(v.List())
	case shape == assertion.Mapping && r.mapping != nil:
		return r.mapping(v.Map())
	}
	return Wrong(v, r.want)
}

// Valid reports whether the rule accepts the string s.
func (r Rule) Valid(s string) bool { return r.text != nil && r.text(s) }

// Want describes what the rule accepts, in words that complete "must be".
func (r Rule) Want() string { return r.want }

// Syntax accepts the strings for which valid is true.
func Syntax(want string, valid func(string) bool) Rule { return Rule{want: want, text: valid} }

// OneOf accepts these words.
func OneOf(words ...string) Rule {
	return Syntax(Choice(words), func(s string) bool { return slices.Contains(words, s) })
}

// Choice writes words as "a, b or c".
func Choice(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// OrEmpty also accepts the empty string.
func (r Rule) OrEmpty() Rule {
	return Syntax(r.want, func(s string) bool { return s == "" || r.text(s) })
}

// Or accepts a string by the rule r, or a list or map by the rule block.
func (r Rule) Or(block Rule) Rule {
	block.want, block.text = r.want+", or "+block.want, r.text
	return block
}

// ListOf accepts a list of items that pass the rule, if the list as a whole then passes the checks.
func ListOf(item Rule, checks ...func([]assertion.Value) *Flaw) Rule {
	return Rule{want: "a list", fields: item.fields, list: func(items []assertion.Value) *Flaw {
		for i, v := range items {
			if f := item.Check(v); f != nil {
				return f.At(i)
			}
		}
		return First(checks, items)
	}}
}

// MapOf accepts a map with any number of entries.
func MapOf(name, value Rule) Rule {
	return Rule{want: "a map", mapping: func(m assertion.Map) *Flaw {
		for _, e := range m {
			if !name.Valid(e.Name) {
				return Flawf("is not named with %s", name.want).In(e.Name)
			}
			if f := value.Check(e.Value); f != nil {
				return f.In(e.Name)
			}
		}
		return nil
	}}
}

// Record accepts a map that has these fields and then passes the checks.
func Record(fields Fields, checks ...func(assertion.Map) *Flaw) Rule {
	return Rule{want: "a map", fields: fields, mapping: func(m assertion.Map) *Flaw {
		if f := fields.Check(m); f != nil {
			return f
		}
		return First(checks, m)
	}}
}

// First runs checks until one finds a flaw.
func First[T any](checks []func(T) *Flaw, subject T) *Flaw {
	for _, check := range checks {
		if f := check(subject); f != nil {
			return f
		}
	}
	return nil
}

// UniqueBy is a check for ListOf: no two maps have the same string under name.
func UniqueBy(name string) func([]assertion.Value) *Flaw {
	return Unique(name, func(v assertion.Value) string { return v.Map().Text(name) })
}

// Unique is a check for ListOf: no two items have the same identity, which
// messages call what. Items with an empty identity are not compared.
func Unique(what string, identity func(assertion.Value) string) func([]assertion.Value) *Flaw {
	return func(items []assertion.Value) *Flaw {
		seen := map[string]bool{}
		for i, item := range items {
			id := identity(item)
			if seen[id] {
				f := Flawf("repeats the %s %s, which may be listed only once", what, fault.Quote(id))
				f.Value = id
				return f.At(i)
			}
			seen[id] = id != ""
		}
		return nil
	}
}
