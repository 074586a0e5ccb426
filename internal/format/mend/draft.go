package mend

import (
	"bytes"
	"fmt"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/limits"
)

// draft is one reading of an assertion.
type draft struct {
	Piece
	after   cursor // just past the last character of the signature
	repairs []Repair
	signs   style
	// err says which part was not found.
	err *fault.Error
	// plausible means that it parses, and fits that it is what was signed.
	plausible, fits bool
}

func (d draft) rank() int {
	switch {
	case d.err != nil:
		return 0
	case !d.plausible:
		return 1
	}
	return 2
}

// builder puts an assertion together from its lines.
type builder struct {
	*lineReader
	Piece
	bodyLength int
	keyNamed   bool // signers write that header last, so until then a blank line does not end the headers
	// opener is the indentation of the last line if a block must follow it, and block that of the current text block.
	opener, block int
}

const none = -1

// read reads the assertion at start in one style.
func (s *scanner) read(start cursor, st style) draft {
	b := builder{lineReader: newLineReader(start, st), opener: none, block: none}
	err := b.headers()
	if err == nil && b.bodyLength > 0 {
		err = b.body()
	}
	if err == nil {
		err = b.signature()
	}
	s.budget -= b.cost
	d := draft{Piece: b.Piece, after: b.at, repairs: b.repairs, signs: b.signs, err: err}
	if err != nil {
		err.Line = max(err.Line, start.line)
	} else if a, err := assertion.Parse(b.Text); err == nil {
		d.plausible, d.fits = true, fits(a)
	}
	return d
}

// headers reads up to the body or the signature. It leaves no line feed after the last header.
func (b *builder) headers() *fault.Error {
	for !b.done() && len(b.Text) < limits.Headers {
		before := b.at
		line := b.next()
		name, _ := header(line)
		blank := len(bare(line)) == 0 && (b.block == none || len(bytes.TrimSpace(line)) == 0)
		switch {
		case blank && b.keyNamed && (b.block == none || indent(line) < b.block):
			if len(line) > 0 {
				b.note(before.line, addedSpaces)
			}
			return nil
		case blank:
			b.blankHeader(line, before.line)
		case name == "type" && len(b.Text) > 0 && b.lines[len(b.lines)-1] < before.line-1:
			return fragment(0, "this assertion is cut short in its headers, and has no signature")
		case name == "" && b.endsHeaders(line):
			b.note(before.line, lostBlank)
			b.at = before
			return nil
		default:
			b.addHeader(line, before.line)
		}
	}
	return fragment(0, "this assertion ends in its headers, and has no signature")
}

// endsHeaders reports whether a line that is no header starts the next part.
func (b *builder) endsHeaders(line []byte) bool {
	if b.bodyLength > 0 {
		b.signs[bodyGap] = 1
		return b.keyNamed && b.style[bodyGap] > 0
	}
	return (b.keyNamed || indent(line) == 0) && pgp.SignatureLength(bare(line)) > 0
}

func indent(line []byte) int { return len(line) - len(bytes.TrimLeft(line, " ")) }

// blankHeader takes a blank line among the headers: an empty line of a text block, or a stray one.
func (b *builder) blankHeader(line []byte, number int) {
	b.signs[spacing] = 1
	block := b.block
	if b.opener != none {
		block = b.opener + 4
	}
	switch {
	case block == none:
		b.note(number, extraBlank)
		return
	case indent(line) < block:
		b.note(number, lostSpaces)
		line = bytes.Repeat([]byte{' '}, block)
	}
	b.addHeader(line, number)
}

func (b *builder) addHeader(line []byte, number int) {
	depth := indent(line)
	name, value := header(line[depth:])
	if name == "" && depth == 0 && len(b.Text) > 0 {
		b.signs[wrapping] = joinSpaced
		if b.style[wrapping] > 0 {
			b.note(number, wrappedLines)
			b.Text, b.opener = append(append(b.Text, " "[:b.style[wrapping]-joinTight]...), line...), none
			return
		}
	}
	switch {
	case b.opener != none && depth >= b.opener+4:
		b.block = b.opener + 4
	case b.opener != none && depth <= b.opener: // an empty value, less its space
		b.note(number-1, lostSpaces)
		b.Text = append(b.Text, ' ')
	case depth < b.block:
		b.block = none
	}
	b.opener = none
	if b.block == none && (len(line) == depth+len(name)+1) && (name != "" || line[depth] == '-') {
		b.opener = depth
	}
	if depth == 0 && name == "body-length" {
		length, _ := assertion.ParseInt(string(bare(value)))
		b.bodyLength = int(max(0, min(length, limits.Body)))
	}
	b.keyNamed = b.keyNamed || depth == 0 && name == signKey
	if len(b.Text) > 0 {
		b.Text = append(b.Text, '\n')
	}
	b.Text, b.lines = append(b.Text, line...), append(b.lines, number)
}

// body goes by body-length alone, as a body may hold anything.
func (b *builder) body() *fault.Error {
	b.signs[bodyGap] = 1
	line := b.next()
	for b.style[bodyGap] > 0 && len(bare(line)) == 0 && !b.done() {
		b.note(b.at.line-1, extraBlank)
		line = b.next()
	}
	ending := "\n"
	if b.style[endings] == crlfBody {
		ending = "\r\n"
	}
	end := len(b.Text) + 2 + b.bodyLength
	b.Text = append(append(b.Text, "\n\n"...), line...)
	for len(b.Text) < end && !b.done() {
		b.Text = append(append(b.Text, ending...), b.next()...)
	}
	if len(b.Text) != end {
		return fragment(0, fmt.Sprintf("the body of this assertion is cut short or changed: body-length says %d bytes", b.bodyLength))
	}
	return nil
}
