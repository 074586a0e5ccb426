package constraint

import (
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/limits"
)

// Compatible reports whether two compatibility strings, such as "libfoo-(1..3) OR libbar-2",
// fit each other: each must hold, where a label is true if it agrees with any label of
// the other. A malformed string fits nothing.
func Compatible(a, b string) bool {
	x, xLabels, xOK := parseCompatibility(a)
	y, yLabels, yOK := parseCompatibility(b)
	return xOK && yOK && x.holds(yLabels) && y.holds(xLabels)
}

// These are snapd's bounds.
const longestTag, mostDigits = 32, 8

// expression is a label, or operands joined by one operator.
type expression struct {
	label    label
	operands []expression
	either   bool
}

type label []dimension

type dimension struct {
	tag    string
	ranges []interval
}

type interval struct{ least, most uint64 }

func (e expression) holds(others []label) bool {
	switch {
	case e.label != nil:
		return slices.ContainsFunc(others, e.label.agrees)
	case e.either:
		return slices.ContainsFunc(e.operands, func(o expression) bool { return o.holds(others) })
	}
	return !slices.ContainsFunc(e.operands, func(o expression) bool { return !o.holds(others) })
}

func (l label) agrees(other label) bool {
	overlap := func(a, b interval) bool { return a.least <= b.most && b.least <= a.most }
	return slices.EqualFunc(l, other, func(a, b dimension) bool {
		return a.tag == b.tag && slices.EqualFunc(a.ranges, b.ranges, overlap)
	})
}

type compatParser struct {
	rest   string
	labels []label
}

func parseCompatibility(s string) (expression, []label, bool) {
	if len(s) > limits.Compatibility {
		return expression{}, nil, false
	}
	p := compatParser{rest: s}
	e, ok := p.expression(0)
	return e, p.labels, ok && p.rest == ""
}

func (p *compatParser) take(token string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, token)
	return found
}

func (p *compatParser) span(chars header.Chars) string {
	n := chars.Span(p.rest)
	word := p.rest[:n]
	p.rest = p.rest[n:]
	return word
}

var spaces = header.Chars{}.And(" \t\r\n")

func (p *compatParser) expression(depth int) (expression, bool) {
	var e expression
	for {
		p.span(spaces)
		operand, ok := p.operand(depth)
		if !ok {
			return e, false
		}
		e.operands = append(e.operands, operand)
		p.span(spaces)
		operator := p.span(header.Alnum)
		if operator != "AND" && operator != "OR" {
			return e, operator == ""
		}
		// The operators have no precedence, so mixing them takes parentheses.
		if len(e.operands) > 1 && e.either != (operator == "OR") {
			return e, false
		}
		e.either = operator == "OR"
	}
}

func (p *compatParser) operand(depth int) (expression, bool) {
	if !p.take("(") {
		l, ok := p.label()
		p.labels = append(p.labels, l)
		return expression{label: l}, ok && !header.Upper.Start(p.rest)
	}
	if depth == limits.Nesting {
		return expression{}, false
	}
	e, ok := p.expression(depth + 1)
	return e, ok && p.take(")")
}

func (p *compatParser) label() (label, bool) {
	var l label
	for more := true; more; more = p.take("-") {
		if header.Lower.Start(p.rest) {
			tag := p.span(header.LowerAlnum)
			if len(tag) > longestTag || slices.ContainsFunc(l, func(d dimension) bool { return d.tag == tag }) {
				return nil, false
			}
			l = append(l, dimension{tag: tag})
			continue
		}
		r, ok := p.interval()
		if !ok || l == nil {
			return nil, false
		}
		l[len(l)-1].ranges = append(l[len(l)-1].ranges, r)
	}
	for i := range l {
		if l[i].ranges == nil {
			l[i].ranges = []interval{{0, 0}}
		}
	}
	return l, true
}

func (p *compatParser) interval() (interval, bool) {
	ranged := p.take("(")
	least, ok := p.number()
	if !ranged || !ok {
		return interval{least, least}, ok
	}
	if !p.take("..") {
		return interval{}, false
	}
	most, ok := p.number()
	return interval{least, most}, ok && least <= most && p.take(")")
}

func (p *compatParser) number() (uint64, bool) {
	digits := p.span(header.Digits)
	n, err := strconv.ParseUint(digits, 10, 64)
	return n, err == nil && len(digits) <= mostDigits && (digits == "0" || digits[0] != '0')
}
