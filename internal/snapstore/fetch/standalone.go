package fetch

import (
	"bytes"
	"context"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// ContradictsRoots is the kind of a store's assertion that would replace a built-in one.
const ContradictsRoots fault.Kind = "contradicts-built-in"

// Verifier is what a chain is held against when nothing is to be stored.
type Verifier struct {
	Roots *trust.Roots
	Clock trust.Clock
	// Daemon may be nil. It fills gaps in the store's chain, and its newer
	// revisions win while they stand, so that a stale store cannot hide a revocation known here.
	Daemon StandingFinder
}

// Standalone returns docs with their whole chains, verified, and what a database would know from them.
// Built-in assertions are left out of the chains.
func (c *Client) Standalone(ctx context.Context, v Verifier, docs ...*schema.Doc) ([]*schema.Doc, *trust.View, error) {
	docs = slices.Clone(docs)
	for i, doc := range docs {
		// A batch passes over these unchecked, so only our own copy may go any further.
		if own := v.Roots.Get(doc.Ref); own != nil {
			if !bytes.Equal(own.Content(), doc.Content()) {
				return nil, nil, fault.Refuse(ContradictsRoots, "the store's %s (revision %d) differs from the built-in one (revision %d), which nothing can replace",
					doc.Label(), doc.Revision, own.Revision).Next("see the built-in one with assertd known %s", trust.Selector(doc.Ref))
			}
			docs[i] = own
		}
	}
	chain, err := Chain(ctx, func(ctx context.Context, ref schema.Ref) (*schema.Doc, error) { return c.newest(ctx, v, ref) }, docs...)
	if err != nil {
		return nil, nil, err
	}
	view, err := trust.Standalone(ctx, v.Roots, chain, v.Clock)
	return chain, view, err
}

func (c *Client) newest(ctx context.Context, v Verifier, ref schema.Ref) (held *schema.Doc, err error) {
	if v.Roots.Get(ref) != nil {
		return nil, nil
	}
	if v.Daemon != nil {
		if held, err = Held(ctx, v.Daemon, ref); err != nil {
			return nil, err
		}
	}
	doc, err := c.Assertion(ctx, ref)
	switch {
	case held != nil && fault.Is(err, fault.NotFound):
		return held, nil
	case held == nil || err != nil || doc.Revision > held.Revision:
		return doc, err
	case bytes.Equal(doc.Content(), held.Content()):
		return held, nil
	case doc.Revision == held.Revision && endsEarlier(doc, held): // a revocation wins a tie
		return doc, nil
	case endsEarlier(held, doc): // and stays, even if its signer has been revoked since
		return held, nil
	}
	if standing, err := v.Daemon.Standing(ctx, held); err != nil || standing.Stands() {
		return held, err
	}
	return doc, nil
}

// endsEarlier compares two revisions of a key.
func endsEarlier(key, other *schema.Doc) bool {
	if key.Type.Name != keyType {
		return false
	}
	since, until := key.Validity()
	otherSince, otherUntil := other.Validity()
	if !otherUntil.IsZero() && !otherUntil.After(otherSince) { // nothing ends before what was never valid
		return false
	}
	return !until.IsZero() && (!until.After(since) || otherUntil.IsZero() || until.Before(otherUntil))
}
