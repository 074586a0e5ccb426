package header

import "strings"

// Chars is a set of ASCII characters.
type Chars [2]uint64

// The usual sets.
var (
	Digits     = Chars{}.And("0123456789")
	Lower      = Chars{}.And("abcdefghijklmnopqrstuvwxyz")
	Upper      = Chars{}.And("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	LowerAlnum = Lower.And("0123456789")
	Alnum      = LowerAlnum.And("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
)

// And returns the set with more characters in it.
func (c Chars) And(more string) Chars {
	for _, b := range []byte(more) {
		c[b/64] |= 1 << (b % 64)
	}
	return c
}

// Has reports whether b is in the set.
func (c Chars) Has(b byte) bool { return b < 128 && c[b/64]&(1<<(b%64)) != 0 }

// Span returns the length of the longest start of s that is made of the set.
func (c Chars) Span(s string) int {
	n := 0
	for n < len(s) && c.Has(s[n]) {
		n++
	}
	return n
}

// Spell reports whether s is one or more characters of the set.
func (c Chars) Spell(s string) bool { return s != "" && c.Span(s) == len(s) }

// Start reports whether s starts with a character of the set.
func (c Chars) Start(s string) bool { return s != "" && c.Has(s[0]) }

// Joined reports whether s is words of the set with single separators between them.
func (c Chars) Joined(s, separators string) bool {
	for {
		n := c.Span(s)
		switch {
		case n == 0:
			return false
		case n == len(s):
			return true
		case strings.IndexByte(separators, s[n]) < 0:
			return false
		}
		s = s[n+1:]
	}
}

// Parts accepts a string that the separator splits into exactly these parts.
func Parts(want, separator string, parts ...Rule) Rule {
	return Syntax(want, func(s string) bool {
		for i := range parts {
			part, rest, more := strings.Cut(s, separator)
			if more == (i == len(parts)-1) || !parts[i].Valid(part) {
				return false
			}
			s = rest
		}
		return true
	})
}
