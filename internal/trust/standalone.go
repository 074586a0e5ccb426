package trust

import (
	"context"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// Standalone judges docs as an empty database would, and returns what that database would then know.
// A refusal is the verdict's error, which counts members by their place in docs.
func Standalone(ctx context.Context, roots *Roots, docs []*schema.Doc, clock Clock) (*View, error) {
	batch := NewBatch(roots, docs)
	verdict, err := batch.judgeAlone(ctx, clock)
	if err != nil {
		return nil, err
	}
	if verdict.Err != nil {
		return nil, verdict.Err
	}
	return batch.view(clock, verdict), nil
}

func (b *Batch) judgeAlone(ctx context.Context, clock Clock) (Verdict, error) {
	empty := &Memory{}
	b.Prepare(empty)
	if err := b.Verify(ctx); err != nil {
		return Verdict{}, err
	}
	return b.Judge(empty, clock), nil
}

// view shows a judged batch as if it alone were stored.
func (b *Batch) view(clock Clock, verdict Verdict) *View {
	held := &Memory{}
	for i := range b.Members {
		if m := &b.Members[i]; b.leaders[m.Doc.Ref] == m {
			held.Put(m.Doc, m.Stored)
		}
	}
	clock.Floor = later(clock.Floor, verdict.Proven.At)
	return NewView(b.roots, held, clock)
}

// ExplainAlone is Standalone for people, and Strict. Unless ctx ends first, it draws the bundle even if it returns a refusal.
func ExplainAlone(ctx context.Context, roots *Roots, docs []*schema.Doc, clock Clock) (*Explanation, error) {
	batch := NewBatch(roots, docs)
	batch.Strict = true
	verdict, err := batch.judgeAlone(ctx, clock)
	if err != nil {
		return nil, err
	}
	unsound := fault.Refuse(UnsoundSupport, "it rests on an assertion that is refused")
	faults := map[*schema.Doc]*fault.Error{}
	for i := range batch.Members {
		switch m := &batch.Members[i]; {
		case m.Err != nil:
			faults[m.Doc] = m.Err
		case m.Outcome == Refused:
			faults[m.Doc] = unsound
		}
	}
	e := &Explainer{view: batch.view(clock, verdict), refusals: faults}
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
