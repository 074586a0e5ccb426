package constraint

import (
	"strings"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

type operator uint8

const (
	opPattern      operator = iota
	opMap                   // every child matches the entry of its name
	opAlternatives          // some child matches
	opMissing
	opEqual // to the attribute of one end at a path
	opCompatible
	opPublisher
)

// matcher is an attribute constraint, or a part of one.
type matcher struct {
	op       operator
	name     string // within an opMap
	children []matcher
	pattern  pattern // its source also holds the text of a $ form
	end      side
	path     string
}

const missingMarker = "$MISSING"

// parseAttributes reads the value of plug-attributes or slot-attributes.
func parseAttributes(v assertion.Value) (*matcher, *header.Flaw) {
	if v.Shape() == assertion.String {
		return nil, header.Wrong(v, "a map of attributes, or a list of such maps")
	}
	for i, item := range v.List() {
		if item.Shape() != assertion.Mapping {
			return nil, header.Wrong(item, "a map of attributes").At(i)
		}
	}
	m, f := parseMatcher(v, parseReference)
	return &m, f
}

// parseMatcher reads a constraint, leaving the $ forms other than $MISSING to special.
func parseMatcher(v assertion.Value, special func(string) (matcher, *header.Flaw)) (m matcher, f *header.Flaw) {
	switch s := v.Text(); {
	case v.Shape() == assertion.Mapping:
		m = matcher{op: opMap, children: make([]matcher, len(v.Map()))}
		for i, e := range v.Map() {
			if m.children[i], f = parseMatcher(e.Value, special); f != nil {
				return m, f.In(e.Name)
			}
			m.children[i].name = e.Name
		}
	case v.Shape() == assertion.List:
		m = matcher{op: opAlternatives, children: make([]matcher, len(v.List()))}
		for i, item := range v.List() {
			if item.Shape() == assertion.List {
				return m, header.Wrong(item, "a string or a map, as alternatives do not nest").At(i)
			}
			if m.children[i], f = parseMatcher(item, special); f != nil {
				return m, f.At(i)
			}
		}
	case s == missingMarker:
		m = matcher{op: opMissing, pattern: pattern{source: s}}
	case strings.HasPrefix(s, "$"):
		m, f = special(s)
	default:
		m.pattern, f = parsePattern(s)
	}
	return m, f
}

// parseReference reads the $ forms that refer to one end of a connection.
func parseReference(s string) (matcher, *header.Flaw) {
	m := matcher{pattern: pattern{source: s}}
	rest, known := strings.CutPrefix(s, "$PLUG")
	if !known {
		m.end = slotSide
		rest, known = strings.CutPrefix(s, "$SLOT")
	}
	function, argument, _ := strings.Cut(rest, "(")
	path, closed := strings.CutSuffix(argument, ")")
	called := closed && path != "" && !strings.Contains(path, ",")
	switch {
	case known && rest == "_PUBLISHER_ID":
		m.op = opPublisher
	case known && called && function == "":
		m.op, m.path = opEqual, path
	case known && called && function == "_COMPAT":
		m.op, m.path = opCompatible, path
	default:
		return m, header.WrongText(s, "a regular expression, $MISSING, $PLUG_PUBLISHER_ID, $SLOT_PUBLISHER_ID, "+
			"or one of $PLUG(), $SLOT(), $PLUG_COMPAT() and $SLOT_COMPAT() with one attribute in it")
	}
	return m, nil
}
