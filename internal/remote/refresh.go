package remote

import (
	"context"
	"slices"

	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/form"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Refreshed says what a refresh did. Assertions lists only what was added or updated.
type Refreshed struct {
	db.Report
	// NotFound names the stored assertions that the store does not have.
	NotFound []string       `json:"not-found"`
	Failures []*fault.Error `json:"failures"`
}

type refresh struct {
	*Refreshed
	store  *Client
	daemon Database
	roots  *trust.Roots
	// refused waits for another try, as what it rests on may be renewed further on.
	refused []refusedDoc
	// answered says that the store has been heard from; failing counts its failures since.
	answered bool
	failing  int
}

type refusedDoc struct {
	doc *schema.Doc
	err error
}

// Refresh adds the newer revisions that the store has of public stored assertions, each in a batch of
// its own, so that one failure keeps out nothing else. Keys, and the accounts that they need, are settled
// before the rest is asked for: nothing gets in on the word of a key that the store knows to be revoked.
// The report holds even with an error, which means that the work was broken off.
func (c *Client) Refresh(ctx context.Context, daemon Database, roots *trust.Roots) (*Refreshed, error) {
	r := &refresh{store: c, daemon: daemon, roots: roots,
		Refreshed: &Refreshed{Report: db.Report{Assertions: []db.Entry{}}, NotFound: []string{}, Failures: []*fault.Error{}}}
	keys := []string{"account-key", "account"}
	var rest []string
	for _, t := range schema.Types() {
		if Public(t) && !slices.Contains(keys, t.Name) {
			rest = append(rest, t.Name)
		}
	}
	err := r.stage(ctx, keys)
	if err == nil {
		err = r.stage(ctx, rest)
	}
	for _, left := range r.refused {
		r.failed(left.doc.Ref, left.err)
	}
	return r.Refreshed, err
}

func (r *refresh) stage(ctx context.Context, types []string) error {
	for _, name := range types {
		docs, err := r.daemon.Find(ctx, name, nil)
		if err != nil {
			return err
		}
		if err := r.renewAll(ctx, signersFirst(docs)); err != nil {
			return err
		}
	}
	for len(r.refused) > 0 {
		waiting := r.refused
		r.refused = nil
		for _, w := range waiting {
			r.add(ctx, w.doc)
		}
		if len(r.refused) == len(waiting) {
			break
		}
	}
	return nil
}

func (r *refresh) renewAll(ctx context.Context, docs []*schema.Doc) error {
	sets := map[schema.Ref]int64{} // the highest stored sequence of each validation set
	var order []schema.Ref
	for _, held := range docs {
		if r.roots.Get(held.Ref) != nil {
			continue
		}
		if err := r.renew(ctx, held); err != nil {
			return err
		}
		if held.Type.Name == "validation-set" {
			latest := schema.NewRef(held.Type.Name, held.Text("series"), held.Text("account-id"), held.Text("name"), Latest)
			if sets[latest] == 0 {
				order = append(order, latest)
			}
			sets[latest] = max(sets[latest], sequenceOf(held))
		}
	}
	for _, latest := range order {
		doc, err := r.ask(ctx, latest)
		if err != nil {
			return err
		}
		if doc != nil && sequenceOf(doc) > sets[latest] {
			r.add(ctx, doc)
		}
	}
	return nil
}

func sequenceOf(set *schema.Doc) int64 { return form.Int(set.Headers.Get("sequence")) }

func (r *refresh) renew(ctx context.Context, held *schema.Doc) error {
	doc, err := r.ask(ctx, held.Ref)
	switch {
	case doc == nil:
	case doc.Revision > held.Revision:
		r.add(ctx, doc)
	case doc.Revision < held.Revision:
		r.Older++
	default:
		r.Unchanged++
	}
	return err
}

// ask records a failure and returns nil. Its error is a reason to give up.
func (r *refresh) ask(ctx context.Context, ref schema.Ref) (*schema.Doc, error) {
	doc, err := r.store.Assertion(ctx, ref)
	switch {
	case fault.Is(err, Unreachable) && !r.answered:
		return nil, err
	case fault.Is(err, Unreachable) || fault.Is(err, Unavailable):
		r.failing++
	default:
		r.answered, r.failing = true, 0
	}
	switch {
	case fault.Is(err, fault.NotFound):
		r.NotFound = append(r.NotFound, ref.String())
	case err != nil:
		r.Failures = append(r.Failures, fault.From(err))
	}
	if r.failing == limits.RefreshFailures {
		return nil, fault.Fail(Unavailable, "the store failed %d times in a row, so the rest was not asked for", r.failing).Next(tryLater)
	}
	return doc, nil
}

func (r *refresh) add(ctx context.Context, doc *schema.Doc) {
	report, err := r.store.Add(ctx, r.daemon, doc)
	switch {
	case err == nil:
		r.Added, r.Updated, r.Unchanged, r.Older = r.Added+report.Added, r.Updated+report.Updated, r.Unchanged+report.Unchanged, r.Older+report.Older
		r.Assertions, r.Revocations = append(r.Assertions, report.Assertions...), append(r.Revocations, report.Revocations...)
	case fault.From(err).Class == fault.Refused:
		r.refused = append(r.refused, refusedDoc{doc, err})
	default:
		r.failed(doc.Ref, err)
	}
}

func (r *refresh) failed(ref schema.Ref, err error) {
	e := fault.From(err)
	e.Assertion = ref.String()
	r.Failures = append(r.Failures, e)
}

// signersFirst puts each key before those that it has certified.
func signersFirst(docs []*schema.Doc) []*schema.Doc {
	waiting := make(map[schema.Ref]*schema.Doc, len(docs))
	for _, doc := range docs {
		waiting[doc.Ref] = doc
	}
	var sorted []*schema.Doc
	for _, doc := range docs {
		start := len(sorted)
		for next := waiting[doc.Ref]; next != nil; next = waiting[schema.KeyRef(next.SignKeyID())] {
			delete(waiting, next.Ref)
			sorted = append(sorted, next)
		}
		slices.Reverse(sorted[start:])
	}
	return sorted
}
