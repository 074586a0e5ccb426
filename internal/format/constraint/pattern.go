package constraint

import (
	"regexp"
	"sync"

	"github.com/assertd/assertd/internal/format/header"
)

// pattern is a regular expression for a whole string. Most are plain words and most are
// never matched, so it is only parsed at first, and compiled when it has to be.
type pattern struct {
	source   string
	steps    int
	compiled func() (*regexp.Regexp, error) // nil for a plain word
}

func isLiteral(s string) bool { return regexp.QuoteMeta(s) == s }

func parsePattern(s string) (pattern, *header.Flaw) {
	if isLiteral(s) {
		return pattern{source: s}, nil
	}
	// snapd wraps the text, not the expression, so "a)(b" is valid.
	whole := "^(" + s + ")$"
	steps, f := header.CheckRegexp(whole, s)
	if f != nil {
		return pattern{}, f
	}
	return pattern{s, steps, sync.OnceValues(func() (*regexp.Regexp, error) { return regexp.Compile(whole) })}, nil
}

func (p pattern) matches(s string) bool {
	if p.compiled == nil {
		return s == p.source
	}
	re, err := p.compiled()
	return err == nil && re.MatchString(s)
}
