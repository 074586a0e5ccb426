package bundle

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
)

// Damaged is the kind of a file that snapd refuses and Read repairs.
const Damaged fault.Kind = "damaged-text"

// Read decodes a stream, repairing it if it has to. An empty one gives an empty bundle.
// name is for messages, and may be empty.
func Read(name string, data []byte) (*Bundle, error) {
	b := &Bundle{}
	intact, err := readStream(name, data, b.keep)
	if intact {
		return b, nil
	}
	b = &Bundle{}
	found, err := readRepaired(name, data, err, b.keep)
	if err != nil {
		return nil, err
	}
	b.Notes = notes(name, found)
	return b, nil
}

func (b *Bundle) keep(doc *schema.Doc, at Place) {
	b.Docs, b.Places = append(b.Docs, doc), append(b.Places, at)
}

func notes(name string, found *mend.Result) (all []Note) {
	for _, r := range found.Repairs {
		all = append(all, Note{Place{name, r.Line}, "repaired " + string(r.Damage)})
	}
	for _, s := range found.Skipped {
		lines := fault.Count(s.Last-s.First+1, "line")
		all = append(all, Note{Place{name, s.First}, "skipped " + lines + " of text around the assertions"})
	}
	slices.SortStableFunc(all, func(x, y Note) int { return x.Line - y.Line })
	return all
}

// ReadStrict decodes a stream exactly as snapd does. It names damage that Read would repair: in
// the error, or in a note if snapd notices it only when it checks the signature.
func ReadStrict(name string, data []byte) (*Bundle, error) {
	b := &Bundle{}
	intact, strictErr := readStream(name, data, b.keep)
	if intact {
		return b, nil
	}
	changed := false
	found, err := readRepaired(name, data, strictErr, func(doc *schema.Doc, _ Place) { changed = changed || edited(doc) })
	line, damage := describe(found)
	repairable := fmt.Sprintf("the file has %s; snapd refuses it, assertd ack repairs it", damage)
	if err == nil && changed {
		repairable = fmt.Sprintf("the file has %s, and even without that its content differs from what was signed; neither snapd nor assertd ack takes it", damage)
	}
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

// edited reports whether the signature is not one of this content, which can be told without the key.
func edited(doc *schema.Doc) bool {
	signature, err := pgp.ParseSignature(doc.Signature())
	return err != nil || !signature.Fits(doc.Content())
}

// describe lists the damage that was found, and gives the first line with any.
func describe(found *mend.Result) (line int, damage string) {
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

// readStream decodes data as it is. It is intact if there is neither an error nor a sign of damage.
func readStream(name string, data []byte, keep func(*schema.Doc, Place)) (intact bool, err *fault.Error) {
	intact = true
	d := newDecoder(name, int64(len(data)), func(doc *schema.Doc, at Place) {
		intact = intact && mend.Intact(doc.Assertion)
		keep(doc, at)
	})
	err = d.all(data, func(line int) int { return line })
	return intact && err == nil, err
}

// readRepaired decodes what the repair stage makes of data. strictErr is what the parser made of it.
func readRepaired(name string, data []byte, strictErr *fault.Error, keep func(*schema.Doc, Place)) (*mend.Result, *fault.Error) {
	if f, found := container(data); found {
		return &mend.Result{}, f.refusal(name)
	}
	if strictErr != nil && strictErr.Facts[valuesFact] != "" { // no repair makes them fewer
		return &mend.Result{}, strictErr
	}
	var err *fault.Error
	d := newDecoder(name, int64(len(data)), keep)
	found, fragment := mend.Assertions(data, func(piece mend.Piece) {
		if err == nil {
			err = d.all(piece.Text, piece.Line)
		}
	})
	if err == nil && fragment != nil {
		err = fragment
		err.File = name
	}
	if d.count > 0 {
		return found, err
	}
	f, certain := identify(data)
	switch {
	case err == nil && strictErr != nil && bytes.HasPrefix(data, []byte("type:")):
		err = strictErr
	case err == nil || certain:
		err = f.refusal(name)
	}
	return found, err
}
