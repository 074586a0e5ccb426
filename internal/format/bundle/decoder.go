package bundle

import (
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// valuesFact is the fact by which a refusal gives the bound on values.
const valuesFact = "max-values"

// decoder decodes the assertions of one input, and holds their values to a number in proportion to its size.
type decoder struct {
	name         string
	keep         func(*schema.Doc, Place)
	count        int
	values, most int64
}

func newDecoder(name string, size int64, keep func(*schema.Doc, Place)) *decoder {
	return &decoder{name: name, keep: keep, most: limits.StreamValues + size/limits.ValueBytes}
}

// all decodes the assertions of text. source gives the line of the input for a line of text.
func (d *decoder) all(text []byte, source func(int) int) *fault.Error {
	for stream := assertion.NewReader(text); stream.Rest() > 0; {
		line := stream.Line()
		a, err := stream.Next()
		if err != nil {
			e := fault.From(err)
			e.File, e.Line = d.name, source(e.Line)
			return e
		}
		if e := d.one(a, source(line)); e != nil {
			e.File, e.Line = d.name, source(line+max(e.Line, 1)-1)
			return e
		}
	}
	return nil
}

// one decodes the assertion that starts on this line of the input. An error's line counts from the assertion's first.
func (d *decoder) one(a *assertion.Assertion, line int) *fault.Error {
	if d.values += int64(a.Values() + limits.AssertionValues); d.values > d.most {
		return fault.Refuse(fault.TooLarge, "the assertions up to this one have too many values: the limit for an input of this size is %d", d.most).
			With(valuesFact, strconv.FormatInt(d.most, 10)).Next("split it into smaller batches")
	}
	doc, err := schema.Decode(a)
	if err != nil {
		return fault.From(err)
	}
	d.count++
	d.keep(doc, Place{d.name, line})
	return nil
}
