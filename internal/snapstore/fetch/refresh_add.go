package fetch

import (
	"bytes"
	"context"
	"errors"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// absent is the outcome for an assertion that the store lacks.
const absent trust.Outcome = "not-found"

// offer is an assertion on its way to the daemon.
type offer struct {
	doc *schema.Doc
	// ifRefused is the outcome if the daemon will not have it, for one that is not newer. Without it, a refusal is a failure.
	ifRefused trust.Outcome
	err       error
}

// take acts on an answer. It returns false if the run stopped before the answer's chain was there.
func (r *refresh) take(ctx context.Context, q question, got *answer) bool {
	if q.afresh || got.err != nil {
		r.exhausted[q.ref()] = true
	}
	switch {
	case fault.Is(got.err, fault.NotFound):
		if r.outcomes[q.target()] != absent {
			r.outcomes[q.target()], r.NotFound = absent, append(r.NotFound, q.target().String())
		}
	case got.err != nil:
		r.Failures = append(r.Failures, fault.From(got.err))
	case got.doc == nil:
		if _, stored := r.held[q.ref()]; stored {
			r.note(q.ref(), trust.Unchanged)
		}
	case !q.latest || SequenceOf(got.doc.Ref) >= SequenceOf(q.ref()):
		return r.consider(ctx, got.doc)
	}
	return true
}

func (r *refresh) isNews(doc *schema.Doc) bool {
	held, stored := r.held[doc.Ref]
	return !stored || doc.Revision > held.Revision
}

// consider leaves it to the daemon whether a revision that is not higher replaces the stored one. It
// may, if that one does not stand; and a revocation may win a tie.
func (r *refresh) consider(ctx context.Context, doc *schema.Doc) bool {
	if r.isNews(doc) {
		return r.add(ctx, offer{doc: doc})
	}
	held, otherwise := r.held[doc.Ref], trust.Unchanged
	if doc.Revision < held.Revision {
		otherwise = trust.Older
	}
	if !held.Stands || doc.Type.Name == keyType && doc.Revision == held.Revision {
		if own, err := Held(ctx, r.daemon, doc.Ref); err != nil || own == nil || !bytes.Equal(own.Content(), doc.Content()) {
			return r.add(ctx, offer{doc: doc, ifRefused: otherwise})
		}
	}
	r.note(doc.Ref, otherwise)
	return true
}

// addTogether spares the daemon a commit for each of many updates. If they are refused together, each gets a try of its own later.
// Keys, and the accounts among them, go one by one, so that none gets in ahead of a revocation.
func (r *refresh) addTogether(ctx context.Context, answers []*answer) {
	var docs []*schema.Doc
	seen := map[schema.Ref]bool{}
	for _, got := range answers {
		if got != nil && got.doc != nil && got.doc.Type.Name != keyType && got.doc.Type.Name != "account" && r.isNews(got.doc) && !seen[got.doc.Ref] {
			docs, seen[got.doc.Ref] = append(docs, got.doc), true
		}
	}
	if len(docs) > 1 {
		_ = r.submit(ctx, docs) // see above
	}
}

var errStopped = errors.New("the refresh has stopped")

func (r *refresh) add(ctx context.Context, o offer) bool {
	stopped := false
	withChain := func(keysOnly bool) error {
		docs, err := Chain(ctx, func(ctx context.Context, ref schema.Ref) (*schema.Doc, error) {
			if keysOnly && ref.Type != keyType {
				return nil, nil
			}
			doc, err := r.link(ctx, ref)
			stopped = errors.Is(err, errStopped)
			return doc, err
		}, o.doc)
		if err != nil {
			return err
		}
		return r.submit(ctx, docs)
	}
	// A revocation needs only the keys that sign it, so nothing else that the store sends or lacks may keep it out.
	if o.doc.Type.Name == keyType && withChain(true) == nil {
		return true
	}
	err := withChain(false)
	switch {
	case err == nil:
	case stopped:
		return false
	case ctx.Err() != nil:
		return r.hear(ctx, err)
	case fault.From(err).Class == fault.Refused:
		o.err = err
		r.refused = append(r.refused, o)
	default:
		r.failed(o.doc.Ref, err)
	}
	return true
}

func (r *refresh) link(ctx context.Context, ref schema.Ref) (*schema.Doc, error) {
	if held, err := Held(ctx, r.daemon, ref); err != nil || held != nil {
		return nil, err
	}
	if doc := r.spare[ref]; doc != nil {
		return doc, nil
	}
	got := r.askSingly(ctx, ref)
	if got == nil {
		return nil, errStopped
	}
	if got.doc != nil {
		r.spare[ref] = got.doc
	}
	return got.doc, got.err
}

// submit adds docs as one batch.
func (r *refresh) submit(ctx context.Context, docs []*schema.Doc) error {
	report, err := r.daemon.Add(ctx, &bundle.Bundle{Docs: docs}, false)
	if err != nil {
		return err
	}
	r.Revocations = append(r.Revocations, report.Revocations...)
	for i, entry := range report.Assertions[:min(len(docs), len(report.Assertions))] {
		ref := docs[i].Ref
		if entry.Outcome == trust.Added || entry.Outcome == trust.Updated {
			r.Assertions = append(r.Assertions, entry)
			r.held[ref] = wire.StoredRevision{Key: ref.Key, Revision: entry.Revision, Stands: true}
		}
		r.note(ref, entry.Outcome)
	}
	return nil
}

// note counts each assertion once, however often it is asked for. A change outweighs all else.
func (r *refresh) note(ref schema.Ref, outcome trust.Outcome) {
	if before := r.outcomes[ref]; before != trust.Added && before != trust.Updated {
		r.outcomes[ref] = outcome
	}
}

func (r *refresh) retryRefused(ctx context.Context) {
	for changes := 0; changes < len(r.Assertions); {
		changes = len(r.Assertions)
		waiting := r.refused
		r.refused = nil
		for _, o := range waiting {
			if !r.add(ctx, o) {
				r.refused = append(r.refused, o)
			}
		}
	}
}

func (r *refresh) failed(ref schema.Ref, err error) {
	e := fault.From(err)
	e.Assertion = ref.String()
	r.Failures = append(r.Failures, e)
}

func (r *refresh) sumUp() {
	reported := map[schema.Ref]bool{}
	for _, o := range r.refused {
		if ref := o.doc.Ref; o.ifRefused != "" {
			r.note(ref, o.ifRefused)
		} else if !reported[ref] {
			reported[ref] = true
			r.failed(ref, o.err)
		}
	}
	counts := map[trust.Outcome]int{}
	for _, outcome := range r.outcomes {
		counts[outcome]++
	}
	r.Added, r.Updated, r.Unchanged, r.Older = counts[trust.Added], counts[trust.Updated], counts[trust.Unchanged], counts[trust.Older]
}
