package bundle

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/assertion"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/repair"
	"github.com/assertd/assertd/internal/schema"
)

// Damaged is the kind of a file that snapd refuses and Read repairs.
const Damaged fault.Kind = "damaged-text"

// Read decodes a stream, repairing it if it has to. An empty one gives an empty bundle.
// name is for messages, and may be empty.
func Read(name string, data []byte) (*Bundle, error) {
	b, strictErr := readStream(name, data)
	if strictErr == nil && b.intact() {
		return b, nil
	}
	b, found, err := readRepaired(name, data, strictErr)
	if err != nil {
		return nil, err
	}
	for _, r := range found.Repairs {
		b.Notes = append(b.Notes, Note{Place{name, r.Line}, "repaired " + string(r.Damage)})
	}
	for _, s := range found.Skipped {
		lines := fault.Count(s.Last-s.First+1, "line")
		b.Notes = append(b.Notes, Note{Place{name, s.First}, "skipped " + lines + " of text around the assertions"})
	}
	slices.SortStableFunc(b.Notes, func(x, y Note) int { return x.Line - y.Line })
	return b, nil
}

// ReadStrict decodes a stream exactly as snapd does. It names damage that Read would repair: in
// the error, or in a note if snapd notices it only when it checks the signature.
func ReadStrict(name string, data []byte) (*Bundle, error) {
	b, strictErr := readStream(name, data)
	if strictErr == nil && b.intact() {
		return b, nil
	}
	_, found, err := readRepaired(name, data, strictErr)
	line, damage := describe(found)
	repairable := fmt.Sprintf("the file has %s; snapd refuses it, assertd ack repairs it", damage)
	switch {
	case strictErr == nil:
		if err == nil && damage != "" {
			b.Notes = []Note{{Place{name, line}, repairable}}
		}
		return b, nil
	case err != nil:
		if damage != "" && err.Kind != NoAssertions {
			err.Message += "; the file also has " + damage
		}
		return nil, err
	case damage == "":
		return nil, strictErr
	}
	err = fault.Refuse(Damaged, "%s", repairable).With("damage", damage).
		Next("for snapd, copy the original again as a file, not through an editor or a terminal")
	err.File, err.Line = name, line
	return nil, err
}

// describe lists the damage that was found, and gives the first line with any.
func describe(found *repair.Result) (line int, damage string) {
	var names []string
	for _, r := range found.Repairs {
		names = append(names, string(r.Damage))
	}
	if len(names) > 0 {
		line = found.Repairs[0].Line
	}
	if len(found.Skipped) > 0 {
		names = append(names, "text around the assertions")
		if first := found.Skipped[0].First; line == 0 || first < line {
			line = first
		}
	}
	return line, strings.Join(names, ", ")
}

func (b *Bundle) intact() bool {
	return !slices.ContainsFunc(b.Docs, func(doc *schema.Doc) bool { return !repair.Intact(doc.Assertion) })
}

func readStream(name string, data []byte) (*Bundle, *fault.Error) {
	b := &Bundle{}
	return b, b.decode(name, data, func(line int) int { return line })
}

// decode adds the assertions of text. source gives the line of the input for a line of text.
func (b *Bundle) decode(name string, text []byte, source func(int) int) *fault.Error {
	for stream := assertion.NewReader(text); ; {
		line := stream.Line()
		a, err := stream.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			e := fault.From(err)
			e.File, e.Line = name, source(e.Line)
			return e
		}
		doc, err := schema.Decode(a)
		if err != nil {
			e := fault.From(err)
			e.File, e.Line = name, source(line+max(e.Line, 1)-1)
			return e
		}
		b.Docs, b.Places = append(b.Docs, doc), append(b.Places, Place{name, source(line)})
	}
}

// readRepaired decodes what the repair stage makes of data. strictErr is what the parser made of it.
func readRepaired(name string, data []byte, strictErr *fault.Error) (*Bundle, *repair.Result, *fault.Error) {
	if f, found := container(data); found {
		return nil, &repair.Result{}, f.refusal(name)
	}
	found, fragment := repair.Assertions(data)
	b := &Bundle{}
	var err *fault.Error
	for _, piece := range found.Pieces {
		if err = b.decode(name, piece.Text, piece.Line); err != nil {
			break
		}
	}
	if err == nil && fragment != nil {
		err = fragment
		err.File = name
	}
	if len(b.Docs) > 0 {
		return b, found, err
	}
	f, certain := identify(data)
	switch {
	case err == nil && strictErr != nil && bytes.HasPrefix(data, []byte("type:")):
		err = strictErr
	case err == nil || certain:
		err = f.refusal(name)
	}
	return nil, found, err
}
