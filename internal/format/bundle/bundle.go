// Package bundle takes files and request bodies to decoded assertions, and remembers where each
// came from. Start with Bundle.
package bundle

import (
	"bytes"
	"errors"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
)

// Bundle is the assertions of one or more inputs, in order.
type Bundle struct {
	Docs []*schema.Doc
	// Places says where each of Docs starts.
	Places []Place
	// Notes says what was repaired or skipped.
	Notes []Note

	texts [][]byte // of Docs, after Take
}

// Take hands Docs over, so that their memory is freed as soon as the taker has done with them.
func (b *Bundle) Take() []*schema.Doc {
	docs := b.Docs
	b.Docs, b.texts = nil, make([][]byte, len(docs))
	for i, doc := range docs {
		b.texts[i] = doc.Bytes()
	}
	return docs
}

// PublicName names the assertion at index i for a log, even after Take.
func (b *Bundle) PublicName(i int) string {
	if b.Docs != nil {
		return b.Docs[i].PublicName()
	}
	return schema.Reload(b.texts[i]).PublicName()
}

// Place is a line of an input.
type Place struct {
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
}

// Note tells of something that was done to an input in order to read it.
type Note struct {
	Place
	Message string `json:"message"`
}

// Append adds the assertions of another input.
func (b *Bundle) Append(other *Bundle) {
	b.Docs = append(b.Docs, other.Docs...)
	b.Places = append(b.Places, other.Places...)
	b.Notes = append(b.Notes, other.Notes...)
}

// Locate gives a refusal of this bundle the file and line of each member that it names.
func (b *Bundle) Locate(err error) error { return locate(b.Places, err) }

func locate(places []Place, err error) error {
	if e, ok := errors.AsType[*fault.Error](err); ok {
		if e.Member > 0 && e.Member <= len(places) {
			e.File, e.Line = places[e.Member-1].File, places[e.Member-1].Line
		}
		for _, problem := range e.Problems {
			_ = locate(places, problem) // changed in place
		}
	}
	return err
}

// Encode writes docs as a stream.
func Encode(docs []*schema.Doc) []byte {
	var buf bytes.Buffer
	w := assertion.NewWriter(&buf)
	for _, doc := range docs {
		_ = w.Add(doc.Bytes()) // a Buffer never fails
	}
	return buf.Bytes()
}

func (p Place) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.File == "":
		return "line " + strconv.Itoa(p.Line)
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

func (n Note) String() string { return "warning: " + n.Place.String() + ": " + n.Message }
