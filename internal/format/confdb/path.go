package confdb

import (
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
)

// step is one member or item of a path:
//
//	path   = member { "." member | item }
//	member = ( key | "{" key "}" ) { filter }
//	item   = "[" ( digits | "{" key "}" ) "]" { filter }
//	filter = "[." key "={" key "}]"
type step struct {
	text        string // as written, without filters
	name        string // a key, a placeholder's name or an index
	item        bool
	placeholder bool
	parameters  []string // of its filters
}

var keyChars = header.LowerAlnum.And("-")

type pathParser struct{ rest string }

func parsePath(path string) ([]step, *header.Flaw) {
	var steps []step
	for p := (pathParser{path}); p.rest != "" || steps == nil; {
		at := p.rest
		s, ok := p.step(steps == nil)
		s.text = strings.TrimPrefix(at[:len(at)-len(p.rest)], ".")
		filtered := map[string]bool{}
		for ok && p.take("[.") {
			var field, parameter string
			if field, parameter, ok = p.filter(); ok && filtered[field] {
				return nil, pathFlaw(path, "filters the field %s twice in one step", field)
			}
			filtered[field], s.parameters = true, append(s.parameters, parameter)
		}
		if !ok {
			return nil, pathFlaw(path, "cannot be read from %s on; paths look like a.{b}[{n}].c[.field={parameter}]", fault.Quote(at))
		}
		steps = append(steps, s)
	}
	return steps, nil
}

// pathFlaw quotes the full path, which a nested rule does not show.
func pathFlaw(path, format string, args ...any) *header.Flaw {
	f := header.Flawf(format, args...)
	f.Problem, f.Value = "gives the path "+fault.Quote(path)+", which "+f.Problem, path
	return f
}

func (p *pathParser) step(first bool) (s step, ok bool) {
	s.item = !first && p.take("[")
	if !first && !s.item && !p.take(".") {
		return s, false
	}
	switch s.placeholder = p.take("{"); {
	case s.placeholder:
		s.name, ok = p.key("}")
	case s.item:
		s.name = p.span(header.Digits)
		ok = s.name != ""
	default:
		s.name, ok = p.key("")
	}
	return s, ok && (!s.item || p.take("]"))
}

func (p *pathParser) filter() (field, parameter string, ok bool) {
	if field, ok = p.key("={"); ok {
		parameter, ok = p.key("}]")
	}
	return field, parameter, ok
}

// key reads a key and the text that must close it.
func (p *pathParser) key(closer string) (string, bool) {
	name := p.span(keyChars)
	return name, header.Key.Valid(name) && p.take(closer)
}

func (p *pathParser) span(chars header.Chars) string {
	n := chars.Span(p.rest)
	word := p.rest[:n]
	p.rest = p.rest[n:]
	return word
}

func (p *pathParser) take(token string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, token)
	return found
}
