// Package mend undoes what editors, shells and copying do to assertions. It
// stands in front of the parser: text in, text out. Start with Assertions.
//
// A signature carries two bytes of its content's hash, which tell without any
// key whether a guess is what was signed. So each assertion is read in one style
// after another, the least invasive first, until it fits. Nothing here grants
// trust: the result is parsed and verified like any other text.
package mend

import (
	"bytes"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/limits"
)

// Piece is the text of one assertion, for the parser.
type Piece struct {
	Text []byte

	first int
	lines []int // of each header line, if the text was changed
}

// Line returns the line of the input on which line n of the text stood. Both count from 1.
func (p Piece) Line(n int) int {
	if len(p.lines) == 0 {
		return p.first + n - 1
	}
	known := min(n, len(p.lines))
	return p.lines[known-1] + n - known
}

// Result is what was done to an input.
type Result struct {
	// Repairs has each sort of damage once, at the line where it first occurs.
	Repairs []Repair
	// Skipped is the text around the assertions, up to limits.Problems stretches of it.
	Skipped []LineRange
}

// Repair is one sort of damage that was undone.
type Repair struct {
	Line   int
	Damage Damage
}

// LineRange is a range of lines, both ends included.
type LineRange struct{ First, Last int }

// Intact reports whether an assertion that the parser has read needs no repair.
// It hashes only the few that hold something which damage could have put there.
func Intact(a *assertion.Assertion) bool {
	sig := a.Signature()
	whole := pgp.SignatureLength(sig) == len(sig)-bytes.Count(sig, []byte{'\n'})
	return whole && plain(a.Content()) || fits(a)
}

func plain(content []byte) bool {
	for _, c := range content {
		if c-' ' > '~'-' ' && c != '\n' {
			return false
		}
	}
	return bytes.HasPrefix(content, []byte("type: ")) && content[len(content)-1] > ' ' && !bytes.Contains(content, []byte(" \n"))
}

func fits(a *assertion.Assertion) bool {
	sig, err := pgp.ParseSignature(a.Signature())
	return err == nil && sig.Fits(a.Content())
}

const tooDamaged = "the text is too damaged to repair"

// scanner walks an input once, from assertion to assertion.
type scanner struct {
	Result
	budget int   // of bytes that guesses may still read; it keeps the time linear
	room   int   // for the text of further pieces
	last   style // the one that fitted last, and so the likeliest
	take   func(Piece)
	pieces int
}

// Assertions finds the assertions in data and gives each to take, restored to what was signed.
// One that no repair fits is passed on, for the parser or the verifier to refuse.
// A fragment of one is an error, which comes with what was found before it.
func Assertions(data []byte, take func(Piece)) (*Result, *fault.Error) {
	s := &scanner{budget: limits.RepairPasses*len(data) + limits.RepairSlack, room: len(data) + len(data)/8 + limits.RepairGrowth, take: take}
	text, how := Text(data)
	if how != "" {
		s.note(1, Damage(how))
	}
	var err *fault.Error
	for at := (cursor{text, 1}); len(at.rest) > 0 && err == nil; {
		if at, err = s.next(at); s.room < 0 {
			err = fragment(at.line, tooDamaged)
		}
	}
	slices.SortStableFunc(s.Repairs, func(a, b Repair) int { return a.Line - b.Line })
	return &s.Result, err
}

func (s *scanner) note(line int, damage Damage) { s.Repairs = noted(s.Repairs, line, damage) }

func noted(repairs []Repair, line int, damage Damage) []Repair {
	if slices.ContainsFunc(repairs, func(r Repair) bool { return r.Damage == damage }) {
		return repairs
	}
	return append(repairs, Repair{line, damage})
}

// next takes the next assertion and what comes before it, and returns the place after it.
func (s *scanner) next(at cursor) (cursor, *fault.Error) {
	g := findStart(at)
	if g.end {
		s.skip(at, g.at)
		return g.at, nil
	}
	// Headers may come in any order, so "type" need not be the first.
	if len(g.run.rest) > len(g.at.rest) || g.fragment {
		if d := s.restore(g.run); d.fits {
			return s.keep(at, g.run, d), nil
		}
	}
	start := g.at
	if g.fragment {
		start = g.paragraph
		s.budget -= limits.Headers + limits.Body // what the parser may read
		if !hasPrefixFold(start.rest, "type") && !strict(start, len(start.rest)).plausible {
			return at, fragment(g.at.line, "this is part of an assertion whose beginning is missing")
		}
	}
	d := s.restore(start)
	if d.err != nil {
		return at, d.err
	}
	return s.keep(at, start, d), nil
}

func (s *scanner) keep(from, start cursor, d draft) cursor {
	s.skip(from, start)
	for _, r := range d.repairs {
		s.note(r.Line, r.Damage)
	}
	s.pieces++
	s.room -= len(d.Text)
	s.take(d.Piece)
	return d.after
}

// restore reads the assertion that starts at start.
func (s *scanner) restore(start cursor) draft {
	guess := s.search(start)
	if s.budget < 0 {
		return draft{err: fragment(start.line, tooDamaged)}
	}
	// The guess says about where the assertion ends, which spares the parser a long look for an empty line.
	reach := len(start.rest)
	if guess.err == nil {
		reach = min(reach, reach-len(guess.after.rest)+16)
	} else {
		s.budget -= min(reach, limits.Headers)
	}
	exact := strict(start, reach)
	switch {
	case exact.fits, exact.plausible && !guess.fits && (guess.err != nil || len(guess.repairs) == 0):
		return exact
	case guess.err != nil && exact.err != nil && len(guess.repairs) == 0:
		return exact // the text looks undamaged, and the parser says best what is wrong with it
	}
	return guess
}

// strict reads an assertion from the next reach bytes, as the parser does.
func strict(start cursor, reach int) draft {
	a, err := assertion.NewReader(start.rest[:reach]).Next()
	if err != nil {
		e := fault.From(err)
		e.Line += start.line - 1
		return draft{err: e}
	}
	size := len(a.Bytes()) - 1 // the last line feed belongs to what follows
	if size+1 >= reach && reach < len(start.rest) {
		return draft{}
	}
	return draft{
		Piece:     Piece{Text: a.Bytes(), first: start.line},
		after:     cursor{start.rest[size:], start.line + bytes.Count(start.rest[:size], []byte{'\n'})},
		fits:      fits(a),
		plausible: !bytes.ContainsAny(a.Signature(), " :"),
	}
}

// search tries the styles until one fits. Failing that, it returns the likeliest reading.
func (s *scanner) search(start cursor) draft {
	if s.last != (style{}) {
		if d := s.read(start, s.last); d.fits {
			return s.confirm(start, s.last, d)
		}
	}
	var (
		best  draft
		signs style
	)
	for st, more := (style{}), true; more && s.budget >= 0; st, more = st.next(signs) {
		d := s.read(start, st)
		switch {
		case d.fits:
			s.last = st
			return s.confirm(start, st, d)
		case st == style{} || st.harmless() && d.rank() >= best.rank():
			best = d
		}
		signs = signs.union(d.signs)
	}
	return best
}

// confirm guards against the one wrong guess in 65,536 that fits. If a reading with
// CRs or trailing spaces and one without both fit, the second is far likelier.
func (s *scanner) confirm(start cursor, st style, d draft) draft {
	if !bytes.Contains(d.Text, []byte("\r")) && !bytes.Contains(d.Text, []byte(" \n")) {
		return d
	}
	st[endings], st[trimming] = anyEnding, 1
	if cleaner := s.read(start, st); cleaner.fits {
		return cleaner
	}
	return d
}

func fragment(line int, what string) *fault.Error {
	e := fault.Refuse(assertion.Malformed, "%s", what).
		Next(`copy the file again, whole: each assertion runs from "type: " to the end of its signature`)
	e.Line = line
	return e
}
