// Package constraint reads and evaluates the small languages inside headers: the
// plug and slot rules of declarations, the attribute constraints within them,
// and the constraints on what a key may sign.
//
// Start with ParseRules and Rule.Decide, or with ParseSigning. Which rule applies
// to a plug or slot is for the caller to choose.
package constraint

import (
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

// Question is what a rule is asked to allow.
type Question uint8

// The questions.
const (
	Installation Question = iota
	Connection
	AutoConnection
	questions
)

func (q Question) String() string {
	return [...]string{"installation", "connection", "auto-connection"}[q]
}

var (
	allowKeys = [questions]string{"allow-installation", "allow-connection", "allow-auto-connection"}
	denyKeys  = [questions]string{"deny-installation", "deny-connection", "deny-auto-connection"}
)

type side uint8

const (
	plugSide side = iota
	slotSide
)

func (s side) String() string { return [...]string{"plug", "slot"}[s] }

// Rules holds the rules of one declaration, by interface name.
type Rules struct{ Plugs, Slots map[string]*Rule }

// Rule is what a declaration says about the plugs, or the slots, of one interface.
type Rule struct{ allow, deny [questions]subrule }

// subrule holds if one of its alternatives does or, when it has none, if it is constant.
type subrule struct {
	constant     bool
	alternatives []alternative
}

// ParseRules reads the plugs and slots headers of a snap-declaration or base-declaration.
func ParseRules(headers assertion.Map) (rules Rules, f *header.Flaw) {
	if rules.Plugs, f = parseSide(headers.Get("plugs"), plugSide); f != nil {
		return Rules{}, f.In("plugs")
	}
	if rules.Slots, f = parseSide(headers.Get("slots"), slotSide); f != nil {
		return Rules{}, f.In("slots")
	}
	return rules, nil
}

func parseSide(v assertion.Value, s side) (map[string]*Rule, *header.Flaw) {
	if !v.Present() {
		return nil, nil
	}
	if v.Shape() != assertion.Mapping {
		return nil, header.Wrong(v, "a map from interface names to rules")
	}
	rules := make(map[string]*Rule, len(v.Map()))
	for _, e := range v.Map() {
		r, f := parseRule(e.Value, s)
		if f != nil {
			return nil, f.In(e.Name)
		}
		rules[e.Name] = r
	}
	return rules, nil
}

func parseRule(v assertion.Value, s side) (*Rule, *header.Flaw) {
	var (
		r        Rule
		f        *header.Flaw
		m        = v.Map()
		complete = header.Bool.Valid(v.Text())
		forbids  = v.Text() == "false"
	)
	for q := range questions {
		allow, deny := m.Get(allowKeys[q]), m.Get(denyKeys[q])
		complete = complete || allow.Present() || deny.Present()
		if r.allow[q], f = parseSubrule(allow, !forbids, position{s, q, true}); f != nil {
			return nil, f.In(allowKeys[q])
		}
		if r.deny[q], f = parseSubrule(deny, forbids, position{s, q, false}); f != nil {
			return nil, f.In(denyKeys[q])
		}
	}
	if !complete {
		return nil, header.Wrong(v, "true, false, or a map with at least one of "+header.Choice(append(allowKeys[:], denyKeys[:]...)))
	}
	return &r, nil
}

func parseSubrule(v assertion.Value, byDefault bool, at position) (subrule, *header.Flaw) {
	switch v.Shape() {
	case assertion.Absent:
		return subrule{constant: byDefault}, nil
	case assertion.String:
		if !header.Bool.Valid(v.Text()) {
			return subrule{}, header.Wrong(v, "true, false, a map of constraints or a list of such maps")
		}
		return subrule{constant: v.Text() == "true"}, nil
	case assertion.Mapping:
		s := subrule{alternatives: make([]alternative, 1)}
		return s, s.alternatives[0].parse(v, at)
	default:
		s := subrule{alternatives: make([]alternative, len(v.List()))}
		for i, item := range v.List() {
			if f := s.alternatives[i].parse(item, at); f != nil {
				return s, f.At(i)
			}
		}
		return s, nil
	}
}
