// Package confdb checks a confdb-schema assertion: the storage schema in its body, and that the
// views in its headers fit that schema. Start with Check.
package confdb

import (
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/limits"
)

// Check judges the views header and the body. The flaw's path starts with "views" or "body".
func Check(views assertion.Value, body []byte) *header.Flaw {
	if f := viewsShape.Check(views); f != nil {
		return f.In("views")
	}
	top, f := decodeCanonical(body)
	if f != nil {
		return f.In("body")
	}
	root, f := parseStorage(top)
	if f != nil {
		return f.In("storage").In("body")
	}
	work := budget(min(limits.ConfdbWork, limits.ConfdbWorkPerByte*(len(body)+sizeOf(views))))
	for _, e := range views.Map() {
		if f := checkView(e.Value.Map(), root, &work); f != nil {
			return f.In(e.Name).In("views")
		}
	}
	return nil
}

// budget is the work that is left. Nested rules repeat their parents' paths and
// placeholders fan out, so a small assertion could otherwise take minutes.
type budget int

func (b *budget) spend(n int) *header.Flaw {
	if *b -= budget(n); *b < 0 {
		return header.Flawf("takes the views over the limit of %d steps to check, or %d for each byte; use fewer or shorter rules",
			limits.ConfdbWork, limits.ConfdbWorkPerByte)
	}
	return nil
}

// sizeOf is about how many bytes v was written in.
func sizeOf(v assertion.Value) int {
	const opener = len("  - \n")
	size := opener + len(v.Text())
	for _, item := range v.List() {
		size += sizeOf(item)
	}
	for _, e := range v.Map() {
		size += len(e.Name) + sizeOf(e.Value)
	}
	return size
}
