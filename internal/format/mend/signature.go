package mend

import (
	"bytes"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/limits"
)

// signature gathers base64 until there is as much as the packet declares. What follows may be on the same line.
func (b *builder) signature() *fault.Error {
	b.skipBlank()
	var (
		text       []byte
		first, end = b.at.line, b.at
		paused     bool
	)
	for at := b.at; len(at.rest) > 0 && len(text) < limits.Signature && !complete(text); {
		line, _, next := at.cut()
		b.cost += len(line) + 1
		more, used := gather(text, line)
		if used == none || used == 0 && !paused && readable(text) {
			break
		}
		if paused = paused || used == 0; used > 0 {
			text, end = more, at.forward(used)
		}
		at = next
	}
	if len(text) == 0 {
		return fragment(0, "this assertion has no signature")
	}
	if _, err := pgp.ParseSignature(text); fault.Is(err, pgp.MalformedSignature) {
		e := fault.From(err)
		e.Line = first
		return e
	}
	folded := pgp.Fold(text)
	b.noteSignature(b.at.rest[:len(b.at.rest)-len(end.rest)], folded)
	b.Text, b.at = slices.Concat(b.Text, []byte("\n\n"), folded, []byte("\n")), end
	return nil
}

// skipBlank moves to the first line of the signature.
func (b *builder) skipBlank() {
	blanks, wanted := 0, min(b.bodyLength, 1)
	for ; !b.done(); blanks++ {
		line, ending, next := b.at.cut()
		if b.cost += len(line) + 1; len(bare(line)) > 0 {
			break
		}
		if b.repairs = notedEnding(b.repairs, b.at.line, ending); len(line) > 0 && len(b.margin) == 0 {
			b.note(b.at.line, addedSpaces)
		}
		b.at = next
	}
	if blanks > wanted {
		b.note(b.at.line-1, extraBlank)
	} else if blanks < wanted && b.style[spacing] == 0 {
		b.note(b.at.line, lostBlank)
	}
}

func complete(text []byte) bool {
	want := pgp.SignatureLength(text)
	return want > 0 && len(text) >= want
}

func readable(text []byte) bool {
	_, err := pgp.ParseSignature(text)
	return err == nil
}

// gather adds a line's base64 to a signature, and says how much of the line that took: none if it is other text.
func gather(text, line []byte) (more []byte, used int) {
	want := pgp.SignatureLength(text)
	for i, r := range string(line) {
		switch {
		case inMargin(r):
			continue
		case r > 'z' || !isBase64(byte(r)):
			return text, none
		}
		if text, used = append(text, byte(r)), i+1; len(text) == 8 {
			want = pgp.SignatureLength(text)
		}
		if len(text) == want && !surplus(line[used:]) {
			break
		}
	}
	return text, used
}

// surplus reports whether the rest of a signature's last line is more bytes, which must not be dropped as text.
func surplus(rest []byte) bool {
	return len(rest) > 0 && len(rest)%4 == 0 && !slices.ContainsFunc(rest, func(c byte) bool { return !isBase64(c) })
}

// noteSignature says how the signature as found differs from the one that is kept.
func (b *builder) noteSignature(found, kept []byte) {
	for at := (cursor{found, b.at.line}); len(at.rest) > 0 && !bytes.Equal(at.rest, kept); {
		line, ending, next := at.cut()
		margin, text := splitMargin(line)
		b.repairs = notedMargin(notedEnding(b.repairs, at.line, ending), at.line, margin)
		want, rest, _ := bytes.Cut(kept, []byte{'\n'})
		switch trimmed := bare(text); {
		case len(text) == 0:
			b.note(at.line, extraBlank)
			rest = kept
		case !bytes.Equal(trimmed, want):
			b.note(at.line, wrappedSig)
		case len(trimmed) < len(text):
			b.note(at.line, addedSpaces)
		}
		at, kept = next, rest
	}
}
