package database

import (
	"context"
	"errors"
	"strings"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

var errDryRun = errors.New("dry run")

// AddOptions changes how a batch is added. The zero value adds as snapd does.
type AddOptions struct {
	DryRun bool
	// Strict is for a file that may lead to accounts: nothing unverified is passed over.
	Strict bool
}

// Add verifies docs and stores them as one batch: all on disk when it returns, or none.
func (d *DB) Add(ctx context.Context, docs []*schema.Doc, options AddOptions) (*wire.Report, error) {
	batch := trust.NewBatch(d.config.Roots, docs)
	batch.Strict = options.Strict
	return d.add(ctx, batch, func(tx *boltfile.Tx) trust.Verdict { return batch.Judge(tx, d.clockFor(tx, batch)) }, options.DryRun)
}

// add uses the batch up.
func (d *DB) add(ctx context.Context, batch *trust.Batch, judge func(*boltfile.Tx) trust.Verdict, dryRun bool) (*wire.Report, error) {
	if err := d.verify(ctx, batch); err != nil {
		return nil, err
	}
	report := &wire.Report{DryRun: dryRun}
	err := d.file.Update(func(tx *boltfile.Tx) error {
		if err := ctx.Err(); err != nil { // it may have waited for another writer
			return err
		}
		batch.Model = identity(tx).ModelRef()
		verdict := judge(tx)
		if verdict.Err != nil {
			return verdict.Err
		}
		report.Withdrawn = d.newlyWithdrawn(tx, func() { report.Revocations = d.commit(tx, batch, verdict) })
		// bbolt's commit copies all into pages, and the decoded batch should be gone by then.
		listMembers(report, batch)
		*batch = trust.Batch{}
		if dryRun {
			return errDryRun
		}
		return nil
	})
	if err != nil && !errors.Is(err, errDryRun) {
		return nil, err
	}
	return report, nil
}

// verify does the slow part of judging, with no transaction open.
func (d *DB) verify(ctx context.Context, batch *trust.Batch) error {
	err := d.file.View(func(tx *boltfile.Tx) error {
		batch.Prepare(tx)
		return nil
	})
	if err != nil {
		return err
	}
	return batch.Verify(ctx)
}

// commit writes the members that change something.
func (d *DB) commit(tx *boltfile.Tx, batch *trust.Batch, verdict trust.Verdict) []wire.Revocation {
	var narrowed, erased []*schema.Doc
	records := make([]boltfile.Record, 0, len(batch.Members))
	for i := range batch.Members {
		m := &batch.Members[i]
		if !m.Changes() {
			continue
		}
		records = append(records, boltfile.Record{Doc: m.Doc, Stored: m.Stored})
		if m.Outcome == trust.Updated && narrows(tx, m.Doc) {
			narrowed = append(narrowed, m.Doc)
		}
		if m.Erases {
			old, _ := tx.Get(m.Doc.Ref)
			erased = append(erased, old)
		}
	}
	if len(records) == 0 {
		return nil
	}
	d.pinGrants(tx)
	tx.Put(records)
	d.followSets(tx, records)
	for _, old := range erased {
		tx.Erase(old)
	}
	d.moveFloor(tx, verdict.Proven, len(narrowed) > 0)
	return d.revocations(tx, narrowed)
}

// listMembers fills in what became of each member.
func listMembers(r *wire.Report, batch *trust.Batch) {
	r.Assertions = make([]wire.Entry, len(batch.Members))
	for i := range batch.Members {
		m := &batch.Members[i]
		r.Assertions[i] = wire.Entry{Assertion: m.Doc.Label(), Type: m.Doc.Type.Name, Revision: m.Doc.Revision, Outcome: m.Outcome, Note: m.Note}
		if m.Clashes && m.Doc.Type.Name == "system-user" {
			r.Clashing = append(r.Clashing, strings.Clone(m.Doc.Ref.Key))
		}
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
}
