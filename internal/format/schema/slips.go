package schema

import (
	"slices"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/limits"
)

// fieldsFor returns the type's table, with the part that a model's other headers choose.
func (t *Type) fieldsFor(m assertion.Map) header.Fields {
	if t.Name != "model" {
		return t.headers
	}
	flavour := plainCoreModel
	switch classic, extended := m.Text("classic") == "true", m.Get("snaps").Present(); {
	case classic && extended:
		flavour = extendedClassicModel
	case extended:
		flavour = extendedCoreModel
	case classic:
		flavour = plainClassicModel
	}
	return slices.Concat(t.headers, flavour)
}

// Missing lists all the headers that the type needs and m lacks, where decoding stops at the first.
func (t *Type) Missing(m assertion.Map) (flaws []*header.Flaw) {
	var fields header.Fields
	if !t.NoAuthority {
		fields = append(fields, withAuthority)
	}
	fields = append(fields, t.fieldsFor(m)...)
	for _, name := range t.MandatoryIndex() {
		fields = append(fields, header.Need(name, header.Text))
	}
	if t.Name == "serial" {
		fields = append(fields, header.Need("device-key-sha3-384", header.Digest))
	}
	seen := map[string]bool{provenance: true} // which has a default
	for _, field := range fields {
		if f := field.Check(nil); f != nil && !m.Get(f.Where()).Present() && !seen[f.Where()] {
			flaws, seen[f.Where()] = append(flaws, f), true
		}
	}
	return flaws
}

// Strays lists the headers of m that the type does not know, and that devices therefore ignore.
// Inside a header it lists only a key that is near a known one, since checks read keys that no table has.
func (t *Type) Strays(m assertion.Map) (flaws []*header.Flaw) {
	known, fields := append(t.HeaderNames(), t.described()...), t.fieldsFor(m)
	for _, e := range m {
		if len(flaws) >= limits.Problems {
			break
		}
		if !slices.Contains(known, e.Name) {
			flaws = append(flaws, stray("is not a header of "+t.Name, Nearest(e.Name, known...)).In(e.Name))
		}
		for _, f := range straysWithin(e.Value, fields.Within(e.Name)) {
			flaws = append(flaws, f.In(e.Name))
		}
	}
	return flaws[:min(len(flaws), limits.Problems)]
}

// described lists the headers that no table has, but that the type's documentation does.
func (t *Type) described() []string {
	switch t.Name {
	case "snap-build":
		return []string{"developer-id"}
	case "confdb-schema":
		return []string{"views"}
	}
	return nil
}

func straysWithin(v assertion.Value, fields header.Fields) (flaws []*header.Flaw) {
	if len(fields) == 0 {
		return nil
	}
	for i, item := range v.List() {
		for _, f := range straysWithin(item, fields) {
			flaws = append(flaws, f.At(i))
		}
	}
	known := fields.Names()
	for _, e := range v.Map() {
		if near := Nearest(e.Name, known...); near != "" && near != e.Name {
			flaws = append(flaws, stray("is not known", near).In(e.Name))
		}
		for _, f := range straysWithin(e.Value, fields.Within(e.Name)) {
			flaws = append(flaws, f.In(e.Name))
		}
	}
	return flaws
}

func stray(problem, near string) *header.Flaw {
	if near == "" {
		return header.Flawf("%s, so devices ignore it", problem)
	}
	return header.Flawf("%s, so devices ignore it; did you mean %s?", problem, near)
}
