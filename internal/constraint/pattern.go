package constraint

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"sync"

	"github.com/assertd/assertd/internal/form"
)

// pattern is a regular expression for a whole string. Most are plain words and most are
// never matched, so it is only parsed at first, and compiled when it has to be.
type pattern struct {
	source   string
	compiled func() *regexp.Regexp // nil for a plain word
}

func isLiteral(s string) bool { return regexp.QuoteMeta(s) == s }

func parsePattern(s string) (pattern, *form.Flaw) {
	if isLiteral(s) {
		return pattern{source: s}, nil
	}
	// snapd wraps the text, not the expression, so "a)(b" is valid.
	whole := "^(" + s + ")$"
	if _, err := syntax.Parse(whole, syntax.Perl); err != nil {
		want := "a regular expression"
		if e, ok := errors.AsType[*syntax.Error](err); ok {
			want += " (" + e.Code.String() + ")"
		}
		return pattern{}, form.WrongText(s, want)
	}
	return pattern{s, sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(whole) })}, nil
}

func (p pattern) matches(s string) bool {
	if p.compiled == nil {
		return s == p.source
	}
	return p.compiled().MatchString(s)
}
