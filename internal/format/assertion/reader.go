package assertion

import (
	"bytes"
	"io"
	"strconv"
	"unicode/utf8"
	"unsafe"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// Reader reads a stream of assertions, exactly as strictly as snapd does.
type Reader struct {
	rest []byte
	line int
}

// NewReader reads from data, which must never change again: the assertions and their header values point into it.
func NewReader(data []byte) *Reader { return &Reader{rest: data, line: 1} }

// Line returns the line, from 1, on which the next assertion starts.
func (r *Reader) Line() int { return r.line }

// Rest returns how many bytes have not been read.
func (r *Reader) Rest() int { return len(r.rest) }

// Next returns the next assertion, or io.EOF. Any other error is a *fault.Error with its line.
func (r *Reader) Next() (*Assertion, error) {
	if len(r.rest) == 0 {
		return nil, io.EOF
	}
	a, size, err := parse(r.rest, limits.Signature, shared)
	if err != nil {
		err.Line = r.line + max(err.Line, 1) - 1
		return nil, err
	}
	r.line += bytes.Count(r.rest[:size], []byte{'\n'})
	r.rest = r.rest[size:]
	return a, nil
}

// Parse reads data that holds exactly one assertion. Its header values are copies, so they may outlive a mapped page.
func Parse(data []byte) (*Assertion, error) {
	// Bytes may have added a line feed to a signature that was at the limit.
	a, _, err := parse(data, limits.Signature+1, copied)
	if err != nil {
		return nil, err
	}
	if len(a.raw) < len(data) {
		return nil, malformed("an empty line or more text follows the assertion")
	}
	return a, nil
}

// shared spares a large batch a second copy of its headers, which is a quarter of its heap.
func shared(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

func copied(b []byte) string { return string(b) }

// parse reads the assertion at the start of data and says how many bytes it and its separator take.
func parse(data []byte, signatureLimit int, asText func([]byte) string) (*Assertion, int, *fault.Error) {
	if len(data) > 0 && data[0] == '\n' {
		return nil, 0, malformed("there is an empty line where an assertion should start")
	}
	headersEnd := bytes.Index(data[:min(len(data), limits.Headers)], []byte(blankLine))
	switch {
	case headersEnd < 0 && len(data) >= limits.Headers:
		return nil, 0, tooLarge("the header part", limits.Headers)
	case headersEnd < 0:
		return nil, 0, malformed("the text ends before the empty line that closes the headers, so there is no signature")
	case !utf8.Valid(data[:headersEnd]):
		return nil, 0, notUTF8(data[:headersEnd])
	}
	headers, values, err := parseHeaders(asText(data[:headersEnd]))
	if err != nil {
		return nil, 0, err
	}
	a := &Assertion{Headers: headers, values: int32(values)}
	size, err := a.locateParts(data, headersEnd, signatureLimit)
	if err != nil {
		if name := headers.Text("type"); ValidName(name) {
			err.Assertion = name
		}
		return nil, 0, err
	}
	return a, size, nil
}

func (a *Assertion) locateParts(data []byte, headersEnd, signatureLimit int) (int, *fault.Error) {
	if err := a.locateBody(data, headersEnd); err != nil {
		return 0, err
	}
	start := int(a.contentEnd) + len(blankLine)
	window := data[start:min(len(data), start+signatureLimit)]
	if n := bytes.Index(window, []byte(blankLine)); n >= 0 {
		a.raw = data[: start+n+1 : start+n+1]
		return start + n + len(blankLine), nil
	}
	switch {
	case len(window) == signatureLimit:
		return 0, tooLarge("the signature", limits.Signature)
	case len(window) == 0:
		return 0, malformed("the text ends before the signature")
	}
	a.raw = data[:len(data):len(data)]
	if window[len(window)-1] != '\n' {
		a.raw = append(a.raw, '\n')
	}
	return len(data), nil
}

func (a *Assertion) locateBody(data []byte, headersEnd int) *fault.Error {
	length, err := a.bodyLength()
	if err != nil {
		return err
	}
	start := headersEnd + len(blankLine)
	end := start + length
	closed := end <= len(data) && bytes.HasPrefix(data[end:], []byte(blankLine))
	switch {
	case closed && !utf8.Valid(data[start:end]):
		return malformed("the body is not valid UTF-8")
	case closed:
		a.bodyStart, a.contentEnd = int32(start), int32(end)
	case length == 0:
		a.bodyStart, a.contentEnd = int32(headersEnd), int32(headersEnd)
	case end >= len(data):
		return malformed("the text ends before the %d bytes of body-length and a signature", length)
	default:
		return malformed("no empty line follows the %d bytes of body-length, so the body has changed", length)
	}
	return nil
}

func (a *Assertion) bodyLength() (int, *fault.Error) {
	v := a.Headers.Get("body-length")
	if !v.Present() {
		return 0, nil
	}
	n, ok := ParseInt(v.Text())
	switch {
	case !ok || n < 0:
		return 0, malformed("body-length must be a number of bytes, not %s", fault.Quote(v.Text()))
	case n > limits.Body:
		return 0, tooLarge("the body", limits.Body)
	}
	return int(n), nil
}

func notUTF8(headers []byte) *fault.Error {
	err := malformed("the headers are not valid UTF-8")
	for line := range bytes.Lines(headers) {
		if err.Line++; !utf8.Valid(line) {
			break
		}
	}
	return err
}

func tooLarge(part string, limit int) *fault.Error {
	return fault.Refuse(fault.TooLarge, "%s of an assertion is over the limit of %d bytes", part, limit).
		With("limit", strconv.Itoa(limit)).
		Next("check that this is an assertion file; snapd has the same limit")
}
