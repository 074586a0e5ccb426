package db

import (
	"context"
	"errors"

	"github.com/assertd/assertd/internal/schema"
	"github.com/assertd/assertd/internal/store"
	"github.com/assertd/assertd/internal/trust"
)

// Report says what a batch did, or in a dry run would do.
type Report struct {
	DryRun    bool `json:"dry-run"`
	Added     int  `json:"added"`
	Updated   int  `json:"updated"`
	Unchanged int  `json:"unchanged"`
	Older     int  `json:"older"`
	// Assertions has one entry for each member, in the order given.
	Assertions  []Entry      `json:"assertions"`
	Revocations []Revocation `json:"revocations,omitempty"`
}

// Entry is what became of one member.
type Entry struct {
	Assertion string        `json:"assertion"`
	Type      string        `json:"type"`
	Revision  int64         `json:"revision"`
	Outcome   trust.Outcome `json:"outcome"`
	Note      string        `json:"note,omitempty"`
}

var errDryRun = errors.New("dry run")

// Add verifies docs and stores them as one batch: all on disk when it returns, or none.
func (d *DB) Add(ctx context.Context, docs []*schema.Doc, dryRun bool) (*Report, error) {
	batch := trust.NewBatch(d.config.Roots, docs)
	if err := d.verify(ctx, batch); err != nil {
		return nil, err
	}
	var revocations []Revocation
	err := d.store.Update(func(tx *store.Tx) error {
		verdict := batch.Judge(tx, d.clock(tx))
		if verdict.Err != nil {
			return verdict.Err
		}
		revocations = d.commit(tx, batch, verdict)
		if dryRun {
			return errDryRun
		}
		return nil
	})
	if err != nil && !errors.Is(err, errDryRun) {
		return nil, err
	}
	report := newReport(batch)
	report.DryRun, report.Revocations = dryRun, revocations
	return report, nil
}

// verify does the slow part of judging, with no transaction open.
func (d *DB) verify(ctx context.Context, batch *trust.Batch) error {
	err := d.store.View(func(tx *store.Tx) error {
		batch.Prepare(tx)
		return nil
	})
	if err != nil {
		return err
	}
	return batch.Verify(ctx)
}

// commit writes the members that change something.
func (d *DB) commit(tx *store.Tx, batch *trust.Batch, verdict trust.Verdict) []Revocation {
	var narrowed []*schema.Doc
	records := make([]store.Record, 0, len(batch.Members))
	for i := range batch.Members {
		m := &batch.Members[i]
		if !m.Changes() {
			continue
		}
		records = append(records, store.Record{Doc: m.Doc, Stored: m.Stored})
		if m.Outcome == trust.Updated && narrows(tx, m.Doc) {
			narrowed = append(narrowed, m.Doc)
		}
	}
	tx.Put(records)
	raiseFloor(tx, verdict.Proven)
	return d.revocations(tx, narrowed)
}

func newReport(batch *trust.Batch) *Report {
	r := &Report{Assertions: make([]Entry, len(batch.Members))}
	for i := range batch.Members {
		m := &batch.Members[i]
		r.Assertions[i] = Entry{Assertion: m.Doc.Label(), Type: m.Doc.Type.Name, Revision: m.Doc.Revision, Outcome: m.Outcome, Note: m.Note}
		switch m.Outcome {
		case trust.Added:
			r.Added++
		case trust.Updated:
			r.Updated++
		case trust.Unchanged:
			r.Unchanged++
		case trust.Older:
			r.Older++
		}
	}
	return r
}
