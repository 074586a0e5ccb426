package mend

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"github.com/assertd/assertd/internal/format/assertion"
)

// cursor is a place in the input.
type cursor struct {
	rest []byte
	line int
}

// cut returns the current line and its ending, which is LF after up to three CRs, or a lone CR.
func (c cursor) cut() (text, ending []byte, next cursor) {
	n := 0
	for n < len(c.rest) && c.rest[n] != '\n' && c.rest[n] != '\r' {
		n++
	}
	end := min(n+1, len(c.rest))
	for i := n; i < min(n+4, len(c.rest)) && (c.rest[i] == '\r' || c.rest[i] == '\n'); i++ {
		if c.rest[i] == '\n' {
			end = i + 1
			break
		}
	}
	return c.rest[:n], c.rest[n:end], cursor{c.rest[end:], c.line + 1}
}

// cutAtLF is cut for text in which a CR may be data.
func (c cursor) cutAtLF() (text []byte, next cursor) {
	text, rest, _ := bytes.Cut(c.rest, []byte{'\n'})
	return text, cursor{rest, c.line + 1}
}

func (c cursor) forward(n int) cursor { return cursor{c.rest[n:], c.line} }

func isInvisible(r rune) bool { return r == '\ufeff' || r == '\u200b' || r == '\u2060' }

func isEndMarker(r rune) bool { return r == 0 || r == 0x1a }

// inMargin reports whether r may stand to the left of a pasted assertion.
// Bytes that are not UTF-8 may, because the no-break space of a code page is one.
func inMargin(r rune) bool {
	return r == '>' || r == '|' || r == utf8.RuneError || unicode.IsSpace(r) || isInvisible(r) || isEndMarker(r)
}

func splitMargin(line []byte) (margin, text []byte) {
	text = bytes.TrimLeftFunc(line, inMargin)
	return line[:len(line)-len(text)], text
}

// bare returns a line without what copying may have put on either side.
func bare(line []byte) []byte { return bytes.TrimFunc(line, inMargin) }

// marginDamage names what one character of a margin is a sign of.
func marginDamage(r rune) Damage {
	switch {
	case r == '\ufeff':
		return strayMark
	case r == '>' || r == '|':
		return quoting
	case isEndMarker(r):
		return endMarker
	case r >= utf8.RuneSelf:
		return oddSpaces
	}
	return indentation
}

// notedMargin adds what a margin shows to repairs. The spaces that go with quoting are not indentation.
func notedMargin(repairs []Repair, line int, margin []byte) []Repair {
	quoted := bytes.ContainsAny(margin, ">|")
	for _, r := range string(margin) {
		if damage := marginDamage(r); damage != indentation || !quoted {
			repairs = noted(repairs, line, damage)
		}
	}
	return repairs
}

// notedEnding adds what a line's ending shows to repairs.
func notedEnding(repairs []Repair, line int, ending []byte) []Repair {
	switch {
	case len(ending) > 1:
		return noted(repairs, line, crlfEnds)
	case string(ending) == "\r":
		return noted(repairs, line, crEnds)
	}
	return repairs
}

// header splits a line that has the form of a header. name is empty for any other.
func header(text []byte) (name string, value []byte) {
	const longestName = 128
	n := bytes.IndexByte(text[:min(len(text), longestName)], ':')
	if n < 0 || !assertion.ValidName(string(text[:n])) {
		return "", nil
	}
	value = bytes.TrimLeftFunc(text[n+1:], inMargin)
	if len(value) > 0 && len(value) == len(text)-n-1 {
		return "", nil
	}
	return string(text[:n]), value
}

func isBase64(c byte) bool { return class(c) != 0 }

// class sorts the characters of base64 into upper case, lower case and the rest. Others have class 0.
func class(c byte) byte {
	switch {
	case c >= 'A' && c <= 'Z':
		return 'A'
	case c >= 'a' && c <= 'z':
		return 'a'
	case c >= '0' && c <= '9' || c == '+' || c == '/' || c == '=':
		return '0'
	}
	return 0
}

func hasPrefixFold(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && bytes.EqualFold(text[:len(prefix)], []byte(prefix))
}
