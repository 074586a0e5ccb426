package assertion

import (
	"encoding/json"
	"slices"
	"strings"
)

// Shape is what a header value is made of.
type Shape uint8

// The shapes. Every scalar is a string.
const (
	Absent Shape = iota
	String
	List
	Mapping
)

func (s Shape) String() string {
	return [...]string{"absent", "a string", "a list", "a map"}[s]
}

// Value is a header's value. The zero Value is absent, and asking a Value for
// another shape than its own gives an empty result, so lookups can be chained.
type Value struct {
	text  string
	block *block // nil for a string with some text, which nearly all values are
}

type block struct {
	shape   Shape
	items   []Value
	entries Map
}

var emptyString = &block{shape: String}

// NewString makes a string value.
func NewString(s string) Value {
	if s == "" {
		return Value{block: emptyString}
	}
	return Value{text: s}
}

// NewList makes a list value.
func NewList(items ...Value) Value { return Value{block: &block{shape: List, items: items}} }

// NewMap makes a map value.
func NewMap(m Map) Value { return Value{block: &block{shape: Mapping, entries: m}} }

// Shape tells what the value is.
func (v Value) Shape() Shape {
	switch {
	case v.block != nil:
		return v.block.shape
	case v.text != "":
		return String
	}
	return Absent
}

// Present reports whether there is a value at all.
func (v Value) Present() bool { return v.Shape() != Absent }

// Text returns a string value.
func (v Value) Text() string { return v.text }

// List returns the items of a list value.
func (v Value) List() []Value {
	if v.block == nil {
		return nil
	}
	return v.block.items
}

// Strings returns the text of each item of a list value.
func (v Value) Strings() []string {
	var out []string
	for _, item := range v.List() {
		out = append(out, item.text)
	}
	return out
}

// Map returns the entries of a map value.
func (v Value) Map() Map {
	if v.block == nil {
		return nil
	}
	return v.block.entries
}

// MarshalJSON writes the value as snapd's API does.
func (v Value) MarshalJSON() ([]byte, error) { return json.Marshal(v.untyped()) }

func (v Value) untyped() any {
	switch v.Shape() {
	case List:
		items := make([]any, len(v.List()))
		for i, item := range v.List() {
			items[i] = item.untyped()
		}
		return items
	case Mapping:
		entries := make(map[string]any, len(v.Map()))
		for _, e := range v.Map() {
			entries[e.Name] = e.Value.untyped()
		}
		return entries
	}
	return v.text
}

// Entry is one header, or one entry of a nested map.
type Entry struct {
	Name  string
	Value Value
}

// Map holds headers in the order in which they were written. Names are unique.
type Map []Entry

// Get returns the named value, which is absent if there is none.
func (m Map) Get(name string) Value {
	for i := range m {
		if m[i].Name == name {
			return m[i].Value
		}
	}
	return Value{}
}

// Text returns the named string, or "" if it is absent or not a string.
func (m Map) Text(name string) string { return m.Get(name).text }

// With returns a copy of m in which name has this value.
func (m Map) With(name string, v Value) Map { return append(m.Without(name), Entry{name, v}) }

// Without returns a copy of m that lacks name.
func (m Map) Without(name string) Map {
	return slices.DeleteFunc(slices.Clone(m), func(e Entry) bool { return e.Name == name })
}

// Sorted returns a copy of m in bytewise order of the names.
func (m Map) Sorted() Map {
	return slices.SortedFunc(slices.Values(m), func(a, b Entry) int { return strings.Compare(a.Name, b.Name) })
}

// MarshalJSON writes the map as a JSON object.
func (m Map) MarshalJSON() ([]byte, error) { return NewMap(m).MarshalJSON() }
