package fetch

import (
	"context"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// EndlessChain is the kind of a chain that is deeper or longer than any real one.
const EndlessChain fault.Kind = "chain-too-long"

// A Link finds an assertion that another rests on. It returns nil for one that need not be gathered.
type Link func(context.Context, schema.Ref) (*schema.Doc, error)

// Chain returns docs with all that link finds for them, each after what it rests on. It follows
// no assertion twice, so a circle comes to an end here, and is refused when the chain is verified.
func Chain(ctx context.Context, link Link, docs ...*schema.Doc) ([]*schema.Doc, error) {
	w := walk{link: link, seen: map[schema.Ref]bool{}}
	for _, doc := range docs {
		if w.seen[doc.Ref] {
			continue
		}
		w.seen[doc.Ref] = true
		if err := w.gather(ctx, doc, 0); err != nil {
			return nil, err
		}
	}
	return w.docs, nil
}

type walk struct {
	link Link
	seen map[schema.Ref]bool
	docs []*schema.Doc
}

func (w *walk) gather(ctx context.Context, doc *schema.Doc, depth int) error {
	for _, ref := range slices.Concat(doc.Prerequisites(), doc.Supporting(), []schema.Ref{schema.KeyRef(doc.SignKeyID())}) {
		if w.seen[ref] {
			continue
		}
		if depth >= limits.ChainDepth || len(w.seen) >= limits.ChainLength {
			return fault.Refuse(EndlessChain, "the chain has reached no root at %v, and may be at most %d links deep and %d assertions long",
				ref, limits.ChainDepth, limits.ChainLength).Next("%s", checkAddress)
		}
		w.seen[ref] = true
		next, err := w.link(ctx, ref)
		if err != nil {
			e := fault.From(err).With("needed-by", doc.PublicName())
			e.Message += "; it is needed by " + doc.PublicName()
			if e.Kind == fault.NotFound {
				e.Hint = "get it from whoever signed it, and add it with assertd ack; a root of your own must be given with --trust"
			}
			return e
		}
		if next == nil {
			continue
		}
		if err := w.gather(ctx, next, depth+1); err != nil {
			return err
		}
	}
	w.docs = append(w.docs, doc)
	return nil
}
