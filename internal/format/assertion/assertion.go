// Package assertion reads and writes the wire format:
//
//	headers [blank line, body] blank line, signature
//
// It knows nothing of types or trust. Start with Reader.
package assertion

import (
	"bytes"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
)

// MediaType is the Content-Type of a stream of assertions.
const MediaType = "application/x.ubuntu.assertion"

// Malformed is the kind of every error about the wire format.
const Malformed fault.Kind = "malformed-assertion"

const blankLine = "\n\n"

// Assertion is one parsed assertion. It shares memory with the bytes it was read from.
type Assertion struct {
	Headers Map

	raw        []byte
	bodyStart  int32
	contentEnd int32
	values     int32
}

// Values counts the header values at every depth, as a measure of their memory. A list or map counts limits.BlockValues more.
func (a *Assertion) Values() int { return int(a.values) }

// Bytes returns the assertion as it was read, ending in a line feed.
func (a *Assertion) Bytes() []byte { return a.raw }

// Content returns the bytes that are signed.
func (a *Assertion) Content() []byte { return a.raw[:a.contentEnd] }

// Body returns the body, which may be empty.
func (a *Assertion) Body() []byte { return a.raw[a.bodyStart:a.contentEnd] }

// Signature returns the signature, still in base64.
func (a *Assertion) Signature() []byte { return a.raw[int(a.contentEnd)+len(blankLine):] }

// Text returns a top-level string header, or "" if there is none.
func (a *Assertion) Text(name string) string { return a.Headers.Text(name) }

// HeaderLine returns the line, from 1, on which a top-level header starts; 0 if there is none.
func (a *Assertion) HeaderLine(name string) int {
	number, opener := 0, []byte(name+":")
	for line := range bytes.Lines(a.raw[:a.bodyStart]) {
		number++
		if bytes.HasPrefix(line, opener) {
			return number
		}
	}
	return 0
}

// ParseInt reads an integer header: signed 64 bits, with no zero in front.
func ParseInt(s string) (int64, bool) {
	if len(s) > 1 && s[0] == '0' {
		return 0, false
	}
	n, err := strconv.ParseInt(s, 10, 64)
	return n, err == nil
}

func malformed(format string, args ...any) *fault.Error {
	return fault.Refuse(Malformed, format, args...).Next("get the file again from whoever signed it; an assertion cannot be mended by hand")
}
