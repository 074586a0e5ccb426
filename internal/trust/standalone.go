package trust

import (
	"context"

	"github.com/assertd/assertd/internal/fault"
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

// ExplainAlone is Standalone for people. Unless ctx ends first, it draws the bundle even if it returns a refusal.
func ExplainAlone(ctx context.Context, roots *Roots, docs []*schema.Doc, clock Clock) (*Explanation, error) {
	batch, verdict, err := judgeAlone(ctx, roots, docs, clock)
	if err != nil {
		return nil, err
	}
	faults := map[*schema.Doc]*fault.Error{}
	for i := range batch.Members {
		switch m := &batch.Members[i]; {
		case m.Err != nil:
			faults[m.Doc] = m.Err
		case m.Outcome == Refused:
			faults[m.Doc] = fault.Refuse(UnsoundSupport, "it rests on an assertion that is refused")
		}
	}
	e := &Explainer{view: batch.view(clock, verdict), fault: func(doc *schema.Doc) *fault.Error { return faults[doc] }}
	for _, m := range batch.tops() {
		e.add(m.Doc, m.Outcome != Refused)
	}
	explanation := e.Explanation()
	if explanation.OK = verdict.Err == nil; !explanation.OK {
		return explanation, verdict.Err
	}
	return explanation, nil
}

// tops returns the members from which a tree reaches every member that counts.
func (b *Batch) tops() []*Member {
	needed, reached := map[schema.Ref]bool{}, map[*Member]bool{}
	for _, m := range b.leaders {
		for _, need := range Needs(m.Doc) {
			needed[need.Ref] = true
		}
	}
	var reach func(*Member)
	reach = func(m *Member) {
		if m != nil && !reached[m] {
			reached[m] = true
			for _, need := range Needs(m.Doc) {
				reach(b.leaders[need.Ref])
			}
		}
	}
	var tops []*Member
	// What the first round does not reach lies on a circle, or under one.
	for _, circular := range []bool{false, true} {
		for i := range b.Members {
			m := &b.Members[i]
			if leads := b.leaders[m.Doc.Ref] == m; !reached[m] && needed[m.Doc.Ref] == circular && (leads || m.Err != nil) {
				tops = append(tops, m)
				reach(m)
			}
		}
	}
	return tops
}
