package constraint

import (
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
)

// match returns nil if v satisfies m. The connection is nil where there is none to refer to.
func (m *matcher) match(v Value, connection *Case) *Mismatch {
	switch {
	case m.op == opMissing && v.kind == absent:
		return nil
	case m.op == opMissing || v.kind == absent:
		return m.mismatch(v)
	case m.op == opEqual || m.op == opCompatible || m.op == opPublisher:
		return m.matchReference(v, connection)
	case v.kind == listKind:
		return m.matchEach(v.items, connection)
	case m.op == opAlternatives:
		return m.matchAny(v, connection)
	case m.op == opMap && v.kind == mapKind:
		return m.matchEntries(v, connection)
	case m.op == opPattern && (v.kind == stringKind || v.kind == boolKind || v.kind == intKind) && m.pattern.matches(v.text):
		return nil
	}
	return m.mismatch(v)
}

func (m *matcher) matchEach(items []Value, connection *Case) *Mismatch {
	for i, item := range items {
		if miss := m.match(item, connection); miss != nil {
			return miss.in("[" + strconv.Itoa(i) + "]")
		}
	}
	return nil
}

func (m *matcher) matchEntries(v Value, connection *Case) *Mismatch {
	for i := range m.children {
		child := &m.children[i]
		if miss := child.match(v.entries[child.name], connection); miss != nil {
			return miss.in(child.name)
		}
	}
	return nil
}

func (m *matcher) matchAny(v Value, connection *Case) *Mismatch {
	var first *Mismatch
	for i := range m.children {
		miss := m.children[i].match(v, connection)
		if miss == nil {
			return nil
		}
		if first == nil && miss.Constraint != "" {
			first = miss
		}
	}
	if first == nil {
		return m.mismatch(v)
	}
	// Between maps, the entry that differs tells more than "a map".
	if len(m.children) > 1 {
		first.Wanted += " (no other alternative matches either)"
	}
	return first
}

func (m *matcher) matchReference(v Value, connection *Case) *Mismatch {
	miss := m.mismatch(v)
	if connection == nil {
		miss.Wanted += ", which only a connection has"
		return miss
	}
	end := connection.end(m.end)
	other := end.Attributes.lookup(m.path)
	if m.op == opPublisher && end.PublisherID != "" {
		other = String(end.PublisherID)
	}
	switch {
	case m.op == opCompatible && end.Interface == "content" && !connection.System.ContentCompatibility:
		miss.Wanted += ", which is experimental for the content interface and turned off"
		return miss
	case m.op != opPublisher && end.Guessed.Attributes && connection.Lean != AsGuessed:
		if connection.Lean == TowardsYes {
			return nil
		}
	case m.op != opCompatible:
		if v.equal(other) {
			return nil
		}
	case v.kind == stringKind && other.kind == stringKind && Compatible(v.text, other.text):
		return nil
	}
	miss.Wanted += ", which is " + other.String()
	return miss
}

func (m *matcher) mismatch(v Value) *Mismatch {
	found := v.String()
	if v.kind == absent {
		found = "none"
	}
	return &Mismatch{Found: found, Wanted: m.describe()}
}

func (m *matcher) describe() string {
	switch m.op {
	case opMap:
		return "a map"
	case opPattern:
		return fault.Quote(m.pattern.source)
	case opAlternatives:
		const most = 8
		var each []string
		for i := range min(len(m.children), most) {
			each = append(each, m.children[i].describe())
		}
		if len(m.children) > most {
			each = append(each, fault.Count(len(m.children)-most, "other"))
		}
		return strings.Join(each, " or ")
	default:
		return fault.Printable(m.pattern.source)
	}
}
