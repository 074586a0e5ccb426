package mend

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const byteOrderMark = "\ufeff"

// encoding is a form of Unicode. The decoding is done here because x/text
// cannot tell where, in files joined by cat, one form ends and the next begins.
type encoding struct {
	name      string
	width     int
	bigEndian bool
	mark      string
}

var (
	narrow = encoding{"UTF-8", 1, false, byteOrderMark}
	// UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
	wide = [...]encoding{
		{"UTF-32LE", 4, false, "\xff\xfe\x00\x00"}, {"UTF-32BE", 4, true, "\x00\x00\xfe\xff"},
		{"UTF-16LE", 2, false, "\xff\xfe"}, {"UTF-16BE", 2, true, "\xfe\xff"},
	}
)

// Text returns data as UTF-8 with no byte-order mark in front. It reads UTF-16
// and UTF-32, with or without a mark. how names what it found, to follow "the
// file has", and is "" if data comes back unchanged. What cannot be decoded is
// left as invalid UTF-8, never replaced.
func Text(data []byte) (text []byte, how string) {
	text, names := decode(data)
	if len(names) > 0 {
		how = strings.Join(names, " and ") + " encoding"
	} else if bytes.HasPrefix(text, []byte(byteOrderMark)) {
		how = string(strayMark)
	}
	return bytes.TrimLeft(text, byteOrderMark), how
}

// decode converts the wide stretches of data, and names their encodings.
func decode(data []byte) (text []byte, names []string) {
	_, startsWide := narrow.successor(data, true)
	if !startsWide && !bytes.Contains(data, []byte("t\x00y\x00p\x00e\x00:")) && !bytes.Contains(data, []byte("t\x00\x00\x00y\x00\x00\x00p")) {
		return data, nil
	}
	text = make([]byte, 0, len(data)/2)
	current := narrow
	for rest := data; len(rest) > 0; {
		if next, found := current.successor(rest, len(rest) == len(data)); found {
			current, rest = next, bytes.TrimPrefix(rest, []byte(next.mark))
			if next != narrow && !slices.Contains(names, next.name) {
				names = append(names, next.name)
			}
		}
		text, rest = current.copyOne(text, rest)
	}
	return text, names
}

func (e encoding) marks(data []byte) bool { return bytes.HasPrefix(data, []byte(e.mark)) }

// unit returns the first code unit of data, or -1 if it is cut short.
func (e encoding) unit(data []byte) (r rune) {
	if len(data) < e.width {
		return -1
	}
	for i := range e.width {
		if !e.bigEndian {
			i = e.width - 1 - i
		}
		r = r<<8 | rune(data[i])
	}
	return r
}

// isPlain accepts ASCII, and the no-break space with which a pasted line may start.
func isPlain(r rune) bool { return r > 0 && r < utf8.RuneSelf || r == 0xa0 }

func isLatin(r rune) bool { return r > 0 && r <= 0xff }

// opens reports whether data starts with n plain characters in this encoding.
func (e encoding) opens(data []byte, n int) bool {
	for ; n > 0 && isPlain(e.unit(data)); n-- {
		data = data[e.width:]
	}
	return n == 0
}

// successor returns the encoding that takes over from e at the start of rest, if one does.
// Past the start of the file it takes more evidence.
func (e encoding) successor(rest []byte, first bool) (encoding, bool) {
	if r := e.unit(rest); e.opens(rest, 2) || !first && (r == '\n' || r == '\r') {
		return e, false
	}
	for _, w := range wide {
		marked := w.marks(rest) && (first || isLatin(w.unit(rest[len(w.mark):])))
		if marked || first && w.opens(rest, 2) || w.opens(rest, 6) {
			return w, true
		}
	}
	return narrow, e != narrow && resumesNarrow(rest)
}

// resumesNarrow recognises UTF-8 after wide text: lines of it, or a line end that echo added.
func resumesNarrow(rest []byte) bool {
	head := rest[:min(len(rest), 512)]
	if after := bytes.TrimLeft(head, "\r\n\x1a"); len(after) < len(head) && (len(after) == 0 || slices.ContainsFunc(wide[:], func(w encoding) bool { return w.marks(after) })) {
		return true
	}
	head, _, _ = bytes.Cut(head, []byte{0})
	return narrow.marks(head) || bytes.Contains(head, []byte("type:")) || readsAsASCII(head)
}

// readsAsASCII looks for a run of printable bytes. Japanese kana make one too, with "0" as every other byte.
func readsAsASCII(head []byte) bool {
	const run = 32
	return len(head) >= run && bytes.Count(head[:run], []byte("0")) < run/6 &&
		!slices.ContainsFunc(head[:run], func(c byte) bool { return c > '~' || c < ' ' && c != '\n' && c != '\r' })
}

// copyOne moves one character from rest to text.
func (e encoding) copyOne(text, rest []byte) (_, _ []byte) {
	if len(rest) == 0 {
		return text, rest
	}
	if e == narrow {
		return append(text, rest[0]), rest[1:]
	}
	r, size := e.unit(rest), min(e.width, len(rest))
	if e.width == 2 && utf16.IsSurrogate(r) {
		if pair := utf16.DecodeRune(r, e.unit(rest[2:])); pair != utf8.RuneError {
			r, size = pair, 4
		}
	}
	if !utf8.ValidRune(r) {
		return append(text, 0xff), rest[size:]
	}
	return utf8.AppendRune(text, r), rest[size:]
}
