package header

import "github.com/assertd/assertd/internal/format/assertion"

// Field is the rule for one header, or for one entry of a map.
type Field struct {
	name     string
	rule     Rule
	required bool
	banned   string // why the field must be absent, if it must
}

// Need declares a field that must be there.
func Need(name string, rule Rule) Field { return Field{name: name, rule: rule, required: true} }

// May declares a field that can be left out.
func May(name string, rule Rule) Field { return Field{name: name, rule: rule} }

// Ban declares a field that must be absent. The reason completes "is not allowed".
func Ban(name, reason string) Field { return Field{name: name, banned: reason} }

// Check judges the field in m.
func (f *Field) Check(m assertion.Map) *Flaw {
	v := m.Get(f.name)
	switch {
	case !v.Present() && !f.required:
		return nil
	case f.banned != "":
		return Flawf("is not allowed %s", f.banned).In(f.name)
	}
	return f.rule.Check(v).In(f.name)
}

// Fields describes a map. Entries that it does not name are accepted and
// ignored, so that signers can add headers without breaking older readers.
type Fields []Field

// Within returns the fields of the record, or of each record in the list, that name holds.
func (fields Fields) Within(name string) Fields {
	for i := range fields {
		if fields[i].name == name {
			return fields[i].rule.fields
		}
	}
	return nil
}

// Check judges the fields in order.
func (fields Fields) Check(m assertion.Map) *Flaw {
	for i := range fields {
		if f := fields[i].Check(m); f != nil {
			return f
		}
	}
	return nil
}

// Names lists the fields that may be there.
func (fields Fields) Names() (names []string) {
	for _, f := range fields {
		if f.banned == "" {
			names = append(names, f.name)
		}
	}
	return names
}
