package trust

import (
	"context"

	"github.com/assertd/assertd/internal/schema"
)

// Standalone judges docs as an empty database would, and returns what that database would then know.
// A refusal is the verdict's error, which counts members by their place in docs.
func Standalone(ctx context.Context, roots *Roots, docs []*schema.Doc, clock Clock) (*View, error) {
	batch, verdict, err := judgeAlone(ctx, roots, docs, clock)
	if err != nil {
		return nil, err
	}
	if verdict.Err != nil {
		return nil, verdict.Err
	}
	return batch.view(clock, verdict), nil
}

func judgeAlone(ctx context.Context, roots *Roots, docs []*schema.Doc, clock Clock) (*Batch, Verdict, error) {
	batch, empty := NewBatch(roots, docs), &Memory{}
	batch.Prepare(empty)
	if err := batch.Verify(ctx); err != nil {
		return nil, Verdict{}, err
	}
	return batch, batch.Judge(empty, clock), nil
}

// view shows a judged batch as if it alone were stored.
func (b *Batch) view(clock Clock, verdict Verdict) *View {
	held := &Memory{}
	for i := range b.Members {
		if m := &b.Members[i]; b.leaders[m.Doc.Ref] == m {
			held.Put(m.Doc, m.Stored)
		}
	}
	clock.Floor = later(clock.Floor, verdict.Proven)
	return NewView(b.roots, held, clock)
}
