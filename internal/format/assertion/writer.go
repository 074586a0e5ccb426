package assertion

import (
	"bytes"
	"io"
	"slices"
	"strings"
)

// FormatContent lays out the bytes to sign: the headers in the order given,
// nested maps sorted, then the body. Empty lists and maps cannot be written and are left out.
func FormatContent(headers Map, body []byte) []byte {
	var b bytes.Buffer
	for _, e := range headers {
		writeValue(&b, e.Name+":", e.Value, "")
	}
	content := bytes.TrimSuffix(b.Bytes(), []byte{'\n'})
	if len(body) > 0 {
		content = append(append(content, blankLine...), body...)
	}
	return content
}

// Assemble joins content and its encoded signature, and reads the result back.
func Assemble(content, signature []byte) (*Assertion, error) {
	return Parse(slices.Concat(content, []byte(blankLine), signature))
}

func writeValue(b *bytes.Buffer, opener string, v Value, indent string) {
	if v.Shape() == String && !strings.Contains(v.text, "\n") {
		b.WriteString(indent + opener + " " + v.text + "\n")
		return
	}
	start := b.Len()
	b.WriteString(indent + opener + "\n")
	opened := b.Len()
	switch v.Shape() {
	case String:
		for line := range strings.SplitSeq(v.text, "\n") {
			b.WriteString(indent + "    " + line + "\n")
		}
	case List:
		for _, item := range v.List() {
			writeValue(b, "-", item, indent+"  ")
		}
	case Mapping:
		for _, e := range v.Map().Sorted() {
			writeValue(b, e.Name+":", e.Value, indent+"  ")
		}
	}
	if b.Len() == opened {
		b.Truncate(start)
	}
}

// Writer writes a stream: assertions with one empty line between them.
type Writer struct {
	w       io.Writer
	started bool
}

// NewWriter writes a stream to w.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// Add writes one assertion, as Assertion.Bytes returns it.
func (w *Writer) Add(raw []byte) error {
	if w.started {
		if _, err := io.WriteString(w.w, "\n"); err != nil {
			return err
		}
	}
	w.started = true
	_, err := w.w.Write(raw)
	return err
}
