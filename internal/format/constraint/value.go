package constraint

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
)

type kind uint8

const (
	absent kind = iota
	stringKind
	boolKind
	intKind
	otherKind // floats and null, which can only be compared
	listKind
	mapKind
)

// Value is an attribute of a plug or slot. The zero Value is absent.
type Value struct {
	kind    kind
	text    string // of any scalar
	items   []Value
	entries map[string]Value
}

// String makes a string attribute.
func String(s string) Value { return Value{kind: stringKind, text: s} }

// Bool makes a boolean attribute.
func Bool(b bool) Value { return Value{kind: boolKind, text: strconv.FormatBool(b)} }

// Int makes an integer attribute.
func Int(n int64) Value { return Value{kind: intKind, text: strconv.FormatInt(n, 10)} }

// Float makes an attribute that no pattern matches, and that equals only a float of the same value.
func Float(f float64) Value {
	if f == 0 {
		f = 0 // not -0
	}
	text := strconv.FormatFloat(f, 'g', -1, 64)
	if !strings.ContainsAny(text, ".eI") {
		text += ".0"
	}
	return Value{kind: otherKind, text: text}
}

// List makes a list attribute.
func List(items ...Value) Value { return Value{kind: listKind, items: items} }

// Map makes a map attribute, or the set of all attributes of a plug or slot.
func Map(entries map[string]Value) Value { return Value{kind: mapKind, entries: entries} }

// ValueOf converts what a YAML decoder, or a JSON decoder with UseNumber, has produced.
func ValueOf(untyped any) Value {
	switch x := untyped.(type) {
	case string:
		return String(x)
	case bool:
		return Bool(x)
	case int:
		return Int(int64(x))
	case int64:
		return Int(x)
	case json.Number:
		if n, err := x.Int64(); err == nil {
			return Int(n)
		}
		f, _ := x.Float64() // out of range, it is infinite
		return Float(f)
	case float64:
		return Float(x)
	case []any:
		items := make([]Value, len(x))
		for i, item := range x {
			items[i] = ValueOf(item)
		}
		return List(items...)
	case map[string]any:
		entries := make(map[string]Value, len(x))
		for name, entry := range x {
			entries[name] = ValueOf(entry)
		}
		return Map(entries)
	case nil:
		return Value{kind: otherKind, text: "null"}
	}
	return Value{kind: otherKind, text: fmt.Sprint(untyped)}
}

func fromHeader(v assertion.Value) Value {
	switch v.Shape() {
	case assertion.List:
		items := make([]Value, len(v.List()))
		for i, item := range v.List() {
			items[i] = fromHeader(item)
		}
		return List(items...)
	case assertion.Mapping:
		entries := make(map[string]Value, len(v.Map()))
		for _, e := range v.Map() {
			entries[e.Name] = fromHeader(e.Value)
		}
		return Map(entries)
	default:
		return String(v.Text())
	}
}

// lookup follows a dotted path through maps.
func (v Value) lookup(path string) Value {
	var found Value
	for name := range strings.FieldsFuncSeq(path, func(r rune) bool { return r == '.' }) {
		found = v.entries[name]
		v = found
	}
	return found
}

func (v Value) equal(w Value) bool {
	return v.kind == w.kind && v.text == w.text &&
		slices.EqualFunc(v.items, w.items, Value.equal) && maps.EqualFunc(v.entries, w.entries, Value.equal)
}

// String describes the value for a message.
func (v Value) String() string {
	switch v.kind {
	case absent:
		return "absent"
	case stringKind:
		return fault.Quote(v.text)
	case listKind:
		return "a list"
	case mapKind:
		return "a map"
	default:
		return fault.Printable(v.text)
	}
}
