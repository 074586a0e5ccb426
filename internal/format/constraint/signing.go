package constraint

import (
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/limits"
)

// Signing is the constraints of an account-key: what the key may sign.
// The zero Signing allows everything.
type Signing struct{ alternatives []matcher }

var signingShape = header.ListOf(header.Record(header.Fields{
	header.Need("headers", header.Record(header.Fields{
		header.Need("type", header.Syntax("the name of one assertion type, not a pattern", isLiteral)),
	})),
}))

// ParseSigning reads a constraints header, which may be absent.
func ParseSigning(v assertion.Value) (Signing, *header.Flaw) {
	if !v.Present() {
		return Signing{}, nil
	}
	if f := signingShape.Check(v); f != nil {
		return Signing{}, f
	}
	var s Signing
	steps := 0
	for i, item := range v.List() {
		m, f := parseMatcher(item.Map().Get("headers"), refuseReference)
		if f != nil {
			return Signing{}, f.In("headers").At(i)
		}
		s.alternatives, steps = append(s.alternatives, m), steps+m.steps()
	}
	if steps > limits.KeyPatternSteps {
		return Signing{}, header.Flawf("has regular expressions of %d steps in all when written out, and the limit is %d", steps, limits.KeyPatternSteps)
	}
	return s, nil
}

func (m *matcher) steps() int {
	steps := m.pattern.steps
	for i := range m.children {
		steps += m.children[i].steps()
	}
	return steps
}

func refuseReference(s string) (matcher, *header.Flaw) {
	return matcher{}, header.WrongText(s, "a regular expression or "+missingMarker)
}

// Match returns nothing if the key may sign these headers, and otherwise one mismatch for each alternative.
func (s Signing) Match(headers assertion.Map) []Mismatch {
	if len(s.alternatives) == 0 {
		return nil
	}
	v := fromHeader(assertion.NewMap(headers))
	var misses []Mismatch
	for i := range s.alternatives {
		miss := s.alternatives[i].match(v, nil)
		if miss == nil {
			return nil
		}
		misses = append(misses, *miss)
	}
	return misses
}
