package migrate

import (
	"bytes"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// current keeps the highest revision of each assertion among the supported formats, as snapd does.
// A lower one is never sent in its place: if the highest fails, the lower is superseded all the same.
func (r *Result) current(items []item) map[schema.Ref][]item {
	highest := map[schema.Ref][]item{}
	for _, it := range items {
		rivals := highest[it.doc.Ref]
		same := func(rival item) bool { return bytes.Equal(rival.doc.Bytes(), it.doc.Bytes()) }
		switch t := it.doc.Type; {
		case it.doc.Format > t.MaxFormat:
			r.Left = append(r.Left, it.locate(fault.Refuse(trust.UnsupportedFormat, "its format is %d, beyond the %d that this assertd knows", it.doc.Format, t.MaxFormat).
				Next("upgrade assertd, and migrate again")))
		case len(rivals) == 0 || it.doc.Revision > rivals[0].doc.Revision:
			r.Older += len(rivals)
			highest[it.doc.Ref] = []item{it}
		case it.doc.Revision < rivals[0].doc.Revision:
			r.Older++
		case !slices.ContainsFunc(rivals, same): // the signatures will tell which copy is sound
			highest[it.doc.Ref] = append(rivals, it)
		}
	}
	return highest
}

// inOrder empties chosen into a list in which each comes after all that it needs, so that it can be cut anywhere.
func inOrder(items []item, chosen map[schema.Ref][]item) []item {
	var (
		ordered []item
		place   func(schema.Ref)
	)
	place = func(ref schema.Ref) {
		copies := chosen[ref]
		delete(chosen, ref)
		for _, it := range copies {
			for _, need := range trust.Needs(it.doc) {
				place(need.Ref)
			}
		}
		ordered = append(ordered, copies...)
	}
	for _, it := range items {
		place(it.doc.Ref)
	}
	return ordered
}
