package assertion

import (
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// ValidName reports whether s may name a header or a map entry.
func ValidName(s string) bool {
	if s == "" || s[0] < 'a' || s[0] > 'z' || s[len(s)-1] == '-' {
		return false
	}
	for i := 1; i < len(s); i++ {
		c := s[i]
		if (c < 'a' || c > 'z') && (c < '0' || c > '9') && (c != '-' || s[i-1] == '-') {
			return false
		}
	}
	return true
}

// headerParser walks the header lines once. Values are substrings of its text.
type headerParser struct {
	line   string // the current line; empty at the end, which no real line is
	rest   string
	number int // of the current line, from 1
	values int // see Assertion.Values
}

func parseHeaders(text string) (_ Map, values int, _ *fault.Error) {
	p := headerParser{rest: text}
	p.advance()
	headers, err := p.entries(make(Map, 0, topLevelLines(text)), 0)
	if err == nil && (p.line != "" || p.rest != "") {
		err = p.errorf("an empty line comes before the headers")
	}
	return headers, p.values, err
}

// topLevelLines sizes the header map, with room for one defaulted index header.
func topLevelLines(text string) int {
	const most = 64 // the lines may not be headers at all
	return min(strings.Count(text, "\n")-strings.Count(text, "\n ")+2, most)
}

func (p *headerParser) advance() {
	p.line, p.rest, _ = strings.Cut(p.rest, "\n")
	p.number++
}

func (p *headerParser) errorf(format string, args ...any) *fault.Error {
	err := malformed(format, args...)
	err.Line = p.number
	return err
}

// indented reports whether the current line starts with n spaces.
func (p *headerParser) indented(n int) bool {
	return p.line != "" && len(p.line) >= n && strings.TrimLeft(p.line[:n], " ") == ""
}

func (p *headerParser) atItem(indent int) bool {
	return p.indented(indent) && strings.HasPrefix(p.line[indent:], "-")
}

func (p *headerParser) entries(m Map, indent int) (Map, *fault.Error) {
	var seen map[string]bool
	for p.indented(indent) {
		name, after, found := strings.Cut(p.line[indent:], ":")
		switch {
		case strings.HasPrefix(name, " "):
			return nil, p.errorf("the line %s is indented where no list, map or text block goes on", fault.Quote(p.line))
		case !found:
			return nil, p.errorf(`the line %s is not of the form "name: value"`, fault.Quote(p.line))
		case !ValidName(name):
			return nil, p.errorf("%s is not a header name: those are lower-case letters, digits and single dashes", fault.Quote(name))
		}
		// Searching the map is quickest for the usual dozen names, but quadratic for thousands.
		const few = 32
		if len(m) == few {
			seen = map[string]bool{}
			for _, e := range m {
				seen[e.Name] = true
			}
		}
		if seen[name] || seen == nil && m.Get(name).Present() {
			return nil, p.errorf("%s is given twice", fault.Quote(name))
		}
		if seen != nil {
			seen[name] = true
		}
		v, err := p.value(after, indent)
		if err != nil {
			return nil, err
		}
		m = append(m, Entry{name, v})
	}
	return m, nil
}

// value reads what follows an opener ("name:" or "-") that stands at indent.
func (p *headerParser) value(after string, indent int) (Value, *fault.Error) {
	p.values++
	if after != "" {
		if after[0] != ' ' {
			return Value{}, p.errorf("the line %s needs a space before its value", fault.Quote(p.line))
		}
		p.advance()
		return NewString(after[1:]), nil
	}
	opener := *p
	p.advance()
	inner := indent + 2
	switch {
	case p.indented(inner + 2):
		return p.textBlock(inner + 2), nil
	case !p.indented(inner) || len(p.line) == inner || p.line[inner] == ' ':
		return Value{}, opener.errorf("%s is followed by neither a value nor a block indented by 2 spaces (list, map) or 4 (text)", fault.Quote(opener.line))
	case inner/2 > limits.Nesting:
		err := p.errorf("lists and maps nest more than %d deep", limits.Nesting)
		err.Kind = fault.TooLarge
		return Value{}, err
	}
	p.values += limits.BlockValues
	if p.atItem(inner) {
		return p.list(inner)
	}
	m, err := p.entries(nil, inner)
	return NewMap(m), err
}

func (p *headerParser) list(indent int) (Value, *fault.Error) {
	var items []Value
	for p.atItem(indent) {
		v, err := p.value(p.line[indent+1:], indent)
		if err != nil {
			return Value{}, err
		}
		items = append(items, v)
	}
	return NewList(items...), nil
}

func (p *headerParser) textBlock(indent int) Value {
	size := 0
	for ahead := *p; ahead.indented(indent); ahead.advance() {
		size += len(ahead.line) - indent + 1
	}
	var text strings.Builder
	for text.Grow(size); p.indented(indent); p.advance() {
		text.WriteString(p.line[indent:])
		text.WriteByte('\n')
	}
	return NewString(text.String()[:size-1])
}
