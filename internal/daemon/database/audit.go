package database

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// SerialWithoutModel is the kind of a note on a serial that does not count, because its model is not stored.
const SerialWithoutModel fault.Kind = "serial-without-model"

// Audit reads every record, signature and index entry. Damage is a finding, not an error.
func (d *DB) Audit(ctx context.Context, admin bool) (*wire.Audit, error) {
	a := &auditor{admin: admin, Audit: wire.Audit{Skipped: hiddenTypes(admin), Findings: wire.NewProblemList(limits.AuditList), Notes: wire.NewProblemList(limits.AuditList)}}
	var damage []string
	err := d.file.View(func(tx *boltfile.Tx) error {
		damage, a.Complete = a.run(ctx, tx, d.view(tx)), true
		if len(damage) == 0 {
			return nil
		}
		// Failing the transaction is how Health comes to know.
		return fault.Fail(boltfile.Damaged, "the database %s is damaged; sudo assertd audit says where", d.file.Path()).
			Next("stop the daemon, then restore a backup or run assertd recover, which keeps the old file")
	})
	if err != nil && !fault.Is(err, boltfile.Damaged) {
		return nil, err
	}
	if err != nil {
		a.putDamageFirst(fault.From(err), damage)
	}
	a.OK = a.Findings.Count == 0
	return &a.Audit, ctx.Err()
}

func hiddenTypes(admin bool) []string {
	names := []string{}
	for _, t := range schema.Types() {
		if t.Secret && !admin {
			names = append(names, t.Name)
		}
	}
	return names
}

type auditor struct {
	admin bool
	mu    sync.Mutex // guards Findings while the workers run
	wire.Audit
}

// run keeps only a few records in memory: each waits for a worker to verify its signature.
func (a *auditor) run(ctx context.Context, tx *boltfile.Tx, view *trust.View) (damage []string) {
	var workers sync.WaitGroup
	jobs := make(chan func(), 64)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for job := range jobs {
				job()
			}
		})
	}
	// Deferred, because a bad page ends the transaction with a panic.
	defer func() {
		close(jobs)
		workers.Wait()
		slices.SortFunc(a.Findings.Listed, func(x, y *fault.Error) int { return cmp.Compare(x.Assertion, y.Assertion) })
	}()
	for _, doc := range view.Roots.All() {
		a.Notes.Add(doc, note(view, doc))
	}
	return tx.Check(func(r boltfile.Record) {
		if ctx.Err() != nil || r.Doc.Type.Secret && !a.admin || view.Roots.Get(r.Doc.Ref) != nil {
			return
		}
		a.Checked++
		a.Notes.Add(r.Doc, note(view, r.Doc))
		a.Notes.Add(r.Doc, view.Lacks(r.Doc))
		signature, chain := view.SignatureCheck(r.Doc), view.Standing(r.Doc).Fault()
		jobs <- func() {
			finding := cmp.Or(signature(), chain)
			a.mu.Lock()
			defer a.mu.Unlock()
			a.Findings.Add(r.Doc, finding)
		}
	})
}

func note(view *trust.View, doc *schema.Doc) *fault.Error {
	switch doc.Type.Name {
	case "account-key":
		return trust.ExpiryNotice(doc, view.Clock)
	case "serial":
		if model := schema.ModelRef(doc.Text("brand-id"), doc.Text("model")); view.Get(model) == nil {
			return fault.Refuse(SerialWithoutModel, "it does not count until %v is stored", model).With("missing", model.String())
		}
	}
	return nil
}

// putDamageFirst lists the damage ahead of what follows from it. The details
// name types and count records, so all but admins get only the summary.
func (a *auditor) putDamageFirst(summary *fault.Error, details []string) {
	all := wire.NewProblemList(limits.AuditList)
	if !a.admin || len(details) == 0 {
		all.Add(nil, summary)
	} else {
		for _, detail := range details {
			all.Add(nil, fault.Fail(boltfile.Damaged, "%s", detail).Next("%s", summary.Hint))
		}
	}
	for _, finding := range a.Findings.Listed {
		all.Add(nil, finding)
	}
	all.Count += a.Findings.Unlisted()
	a.Findings = all
}
