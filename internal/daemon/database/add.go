package database

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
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
	// Clashing are the indexes, BRAND/EMAIL, of the system-users that differ from a stored one of the same revision, which stays.
	Clashing []string `json:"clashing-users,omitempty"`
	// Withdrawn are the accounts whose grant the batch takes away. They stay open until users sync locks them.
	Withdrawn []User `json:"withdrawn-users,omitempty"`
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
	return d.add(ctx, batch, d.asAWhole(batch), dryRun)
}

// AddStrictly is Add for a file that may lead to accounts: it passes over nothing unverified.
func (d *DB) AddStrictly(ctx context.Context, docs []*schema.Doc) (*Report, error) {
	batch := trust.NewBatch(d.config.Roots, docs)
	batch.Strict = true
	return d.add(ctx, batch, d.asAWhole(batch), false)
}

func (d *DB) asAWhole(batch *trust.Batch) func(*boltfile.Tx) trust.Verdict {
	return func(tx *boltfile.Tx) trust.Verdict { return batch.Judge(tx, d.clockFor(tx, batch)) }
}

func (d *DB) add(ctx context.Context, batch *trust.Batch, judge func(*boltfile.Tx) trust.Verdict, dryRun bool) (*Report, error) {
	if err := d.verify(ctx, batch); err != nil {
		return nil, err
	}
	report := &Report{DryRun: dryRun}
	err := d.store.Update(func(tx *boltfile.Tx) error {
		if err := ctx.Err(); err != nil { // it may have waited for another writer
			return err
		}
		batch.Model = identity(tx).ModelRef()
		verdict := judge(tx)
		if verdict.Err != nil {
			return verdict.Err
		}
		report.Withdrawn = d.newlyWithdrawn(tx, func() { report.Revocations = d.commit(tx, batch, verdict) })
		if dryRun {
			return errDryRun
		}
		return nil
	})
	if err != nil && !errors.Is(err, errDryRun) {
		return nil, err
	}
	report.list(batch)
	return report, nil
}

// verify does the slow part of judging, with no transaction open.
func (d *DB) verify(ctx context.Context, batch *trust.Batch) error {
	err := d.store.View(func(tx *boltfile.Tx) error {
		batch.Prepare(tx)
		return nil
	})
	if err != nil {
		return err
	}
	return batch.Verify(ctx)
}

// commit writes the members that change something.
func (d *DB) commit(tx *boltfile.Tx, batch *trust.Batch, verdict trust.Verdict) []Revocation {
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

func newReport(batch *trust.Batch) *Report {
	r := &Report{}
	r.list(batch)
	return r
}

func (r *Report) list(batch *trust.Batch) {
	r.Assertions = make([]Entry, len(batch.Members))
	for i := range batch.Members {
		m := &batch.Members[i]
		r.Assertions[i] = Entry{Assertion: m.Doc.Label(), Type: m.Doc.Type.Name, Revision: m.Doc.Revision, Outcome: m.Outcome, Note: m.Note}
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

// Shorten leaves out of a long report the members that need no remark.
func (r *Report) Shorten() {
	if len(r.Assertions) > limits.Listed {
		r.Assertions = slices.DeleteFunc(r.Assertions, func(e Entry) bool { return e.Note == "" && e.Outcome != trust.Older })
	}
}
