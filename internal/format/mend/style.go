package mend

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// style is a guess at what happened to an assertion: a choice for each aspect, of which 0
// assumes least. The zero style only takes off what the first lines show to be on every line.
//
// A style also serves to list the signs in a text: the highest choice worth trying for each aspect.
type style [aspects]int

const (
	endings  = iota // anyEnding or crlfBody
	trimming        // 1 takes all trailing spaces off
	spacing         // 1 drops the blank line after every line
	spaces          // leadingSpaces or allSpaces
	tabStops        // 1, 2 and 3 expand leading tabs to 8, 4 and 2 columns
	wrapping        // joinTight or joinSpaced
	bodyGap         // 1 takes any number of blank lines before the body
	charset         // a code page and a direction; see recode
	aspects
)

const (
	anyEnding, crlfBody      = 1, 2
	leadingSpaces, allSpaces = 1, 2
	joinTight, joinSpaced    = 1, 2
	tabWidths                = 3
)

// next counts through the styles that signs call for.
func (s style) next(signs style) (style, bool) {
	for i := range s {
		if s[i]++; s[i] <= signs[i] {
			return s, true
		}
		s[i] = 0
	}
	return s, false
}

func (s style) union(other style) style {
	for i := range s {
		s[i] = max(s[i], other[i])
	}
	return s
}

// harmless reports whether s is worth assuming even when the signature does not confirm it.
func (s style) harmless() bool {
	return s == style{endings: min(s[endings], anyEnding), trimming: s[trimming]}
}

// The code pages of Windows, its consoles, Unix and the Mac, for Latin and Cyrillic text.
var codePages = [...]*charmap.Charmap{
	charmap.Windows1252, charmap.ISO8859_1, charmap.CodePage437, charmap.CodePage850, charmap.ISO8859_15,
	charmap.Windows1250, charmap.ISO8859_2, charmap.CodePage852, charmap.Windows1251, charmap.CodePage866,
	charmap.KOI8R, charmap.Windows1253, charmap.Windows1254, charmap.Windows1257, charmap.Macintosh,
}

// For each code page, text was saved in it, or its UTF-8 was misread as it once or twice.
const (
	recodings = 3
	charsets  = recodings * len(codePages)
)

// recode undoes choice of the charset aspect.
func recode(line []byte, choice int) ([]byte, Damage) {
	page, misread := codePages[(choice-1)/recodings], (choice-1)%recodings
	if misread == 0 {
		text := make([]byte, 0, 2*len(line))
		for _, c := range line {
			text = utf8.AppendRune(text, page.DecodeByte(c))
		}
		return text, Damage(page.String() + " encoding")
	}
	for range misread {
		text := unread(line, page)
		if len(text) == len(line) { // nothing was undone, and another round would fare no better
			break
		}
		line = text
	}
	return line, Damage("UTF-8 that was misread as " + page.String())
}

// unread returns the bytes that show as line in a code page, or line itself if those are not UTF-8.
func unread(line []byte, page *charmap.Charmap) []byte {
	text := make([]byte, 0, len(line))
	for _, r := range string(line) {
		c, ok := page.EncodeRune(r)
		if !ok && r > 0x9f {
			return line
		}
		if !ok { // Windows shows the gaps in its code pages as control characters
			c = byte(r)
		}
		text = append(text, c)
	}
	if !utf8.Valid(text) {
		return line
	}
	return text
}

func isOddSpace(r rune) bool { return r >= utf8.RuneSelf && (unicode.IsSpace(r) || isInvisible(r)) }

// plainSpaces turns odd spaces into plain ones, and drops invisible ones.
func plainSpaces(text []byte) []byte {
	return bytes.Map(func(r rune) rune {
		switch {
		case isInvisible(r):
			return -1
		case isOddSpace(r):
			return ' '
		}
		return r
	}, text)
}

func expandTabs(margin []byte, width int) (text []byte) {
	for _, c := range margin {
		if c == '\t' {
			text = append(text, bytes.Repeat([]byte{' '}, width-len(text)%width)...)
		} else {
			text = append(text, c)
		}
	}
	return text
}
