package mend

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"
)

// lineReader gives the lines of one assertion as they would be if its style were the right guess.
type lineReader struct {
	style
	at cursor
	// margin and tail are what the first lines have on their left and right.
	margin, tail []byte

	signs   style
	repairs []Repair
	cost    int
}

func newLineReader(start cursor, st style) *lineReader {
	r := &lineReader{style: st, at: start}
	if _, ending, _ := start.cut(); string(ending) == "\r" {
		r.style[endings] = max(st[endings], anyEnding)
	}
	// The margin is taken from the second line, as a selection often starts at the first word.
	probe := *r
	line := probe.next()
	r.tail = line[len(bytes.TrimRightFunc(line, unicode.IsSpace)):]
	if line = probe.next(); len(bare(line)) == 0 {
		line = probe.next()
	}
	if margin, text := splitMargin(line); len(text) > 0 {
		r.margin = margin
	}
	r.cost = probe.cost
	return r
}

func (r *lineReader) note(line int, damage Damage) { r.repairs = noted(r.repairs, line, damage) }

func (r *lineReader) done() bool { return len(r.at.rest) == 0 }

func (r *lineReader) next() []byte {
	number := r.at.line
	line := r.cut()
	if r.style[spacing] > 0 {
		if skipped, _, next := r.at.cut(); len(bare(skipped)) == 0 {
			r.note(r.at.line, extraBlank)
			r.cost, r.at = r.cost+len(skipped), next
		}
	}
	change := func(to []byte, damage Damage) {
		if !bytes.Equal(line, to) {
			r.note(number, damage)
		}
		line = to
	}
	if slices.ContainsFunc(line, func(c byte) bool { return c >= utf8.RuneSelf || c == '\t' }) {
		r.signs[charset] = max(r.signs[charset], charsetsFor(line))
		if r.style[charset] > 0 {
			change(recode(line, r.style[charset]))
		}
		change(r.plainSpaces(line), oddSpaces)
		change(r.expandTabs(line), tabs)
	}
	return r.trim(line, number)
}

func charsetsFor(line []byte) int {
	if slices.Max(line) < utf8.RuneSelf {
		return 0
	}
	return charsets
}

func (r *lineReader) cut() (line []byte) {
	// Even an empty line is work.
	const overhead = 16
	number := r.at.line
	if r.style[endings] == 0 {
		line, r.at = r.at.cutAtLF()
		if bytes.IndexByte(line, '\r') >= 0 {
			r.signs[endings] = crlfBody
		}
	} else {
		var ending []byte
		line, ending, r.at = r.at.cut()
		r.repairs = notedEnding(r.repairs, number, ending)
		r.signs[endings] = crlfBody
	}
	r.cost += len(line) + overhead
	return line
}

func (r *lineReader) plainSpaces(line []byte) []byte {
	if bytes.ContainsFunc(line, isOddSpace) {
		r.signs[spaces] = allSpaces
	}
	switch margin, text := splitMargin(line); r.style[spaces] {
	case leadingSpaces:
		return slices.Concat(plainSpaces(margin), text)
	case allSpaces:
		return plainSpaces(line)
	}
	return line
}

func (r *lineReader) expandTabs(line []byte) []byte {
	margin, text := splitMargin(line)
	if bytes.IndexByte(margin, '\t') < 0 {
		return line
	}
	r.signs[tabStops] = tabWidths
	if r.style[tabStops] == 0 {
		return line
	}
	return append(expandTabs(margin, 16>>r.style[tabStops]), text...)
}

// trim takes off the margin and the tail.
func (r *lineReader) trim(line []byte, number int) []byte {
	text := bytes.TrimSuffix(line, r.tail)
	if trimmed := bytes.TrimRightFunc(text, unicode.IsSpace); len(trimmed) < len(text) {
		r.signs[trimming] = 1
		if r.style[trimming] > 0 {
			text = trimmed
		}
	}
	if tail := line[len(text):]; len(tail) > 0 {
		if tail[len(tail)-1] == '\r' {
			r.note(number, crlfEnds)
		}
		if tail[0] != '\r' {
			r.note(number, addedSpaces)
		}
	}
	inner, found := bytes.CutPrefix(text, r.margin)
	switch {
	case found:
		r.repairs = notedMargin(r.repairs, number, r.margin)
	case len(bare(text)) == 0: // an empty line often has less of the margin
		return nil
	}
	return inner
}
