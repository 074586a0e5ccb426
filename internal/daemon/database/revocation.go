package database

import (
	"context"
	"reflect"
	"slices"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// narrows reports whether doc is a key that covers less than the stored revision does.
func narrows(tx *boltfile.Tx, doc *schema.Doc) bool {
	if doc.Type.Name != "account-key" {
		return false
	}
	old, _ := tx.Get(doc.Ref)
	if old == nil {
		return false
	}
	since, until := doc.Validity()
	oldSince, oldUntil := old.Validity()
	return since.After(oldSince) || !until.IsZero() && (oldUntil.IsZero() || until.Before(oldUntil)) ||
		doc.Text("account-id") != old.Text("account-id") || constrainsAnew(old, doc)
}

func constrainsAnew(old, doc *schema.Doc) bool {
	was, now := old.Headers.Get("constraints"), doc.Headers.Get("constraints")
	return now.Present() && !reflect.DeepEqual(was, now)
}

// AddRevocations stores, as one batch, those of docs that are valid revocations, with the keys that sign them. It passes over the rest.
func (d *DB) AddRevocations(ctx context.Context, docs []*schema.Doc) (*wire.Report, error) {
	keys := slices.DeleteFunc(slices.Clone(docs), func(doc *schema.Doc) bool { return doc.Type.Name != "account-key" })
	batch := trust.NewBatch(d.config.Roots, keys)
	batch.Strict = true
	report, err := d.add(ctx, batch, func(tx *boltfile.Tx) trust.Verdict {
		batch.DropForgeries(tx) // first, so that none hides a revocation from clockFor
		return batch.JudgeRevocations(tx, d.clockFor(tx, batch))
	}, false)
	if err != nil {
		return nil, err
	}
	report.Assertions = slices.DeleteFunc(report.Assertions, func(e wire.Entry) bool { return e.Outcome == trust.Refused })
	return report, nil
}

// revocations reads the whole database, which is fine for something so rare.
func (d *DB) revocations(tx *boltfile.Tx, keys []*schema.Doc) []wire.Revocation {
	if len(keys) == 0 {
		return nil
	}
	result := make([]wire.Revocation, len(keys))
	byID := map[string]*wire.Revocation{}
	for i, key := range keys {
		result[i] = wire.Revocation{Key: key.Ref.Key, Assertion: key.Label()}
		byID[key.Ref.Key] = &result[i]
	}
	view := d.view(tx)
	// Check passes over damaged records, which must not keep a revocation out.
	tx.Check(func(r boltfile.Record) {
		s := view.Standing(r.Doc)
		if cause := byID[s.Key]; cause != nil && (s.Status == trust.Revoked || s.Status == trust.Broken) {
			cause.Affected++
		} else if signer := byID[r.Doc.SignKeyID()]; signer != nil && s.Stands() {
			signer.Standing++
		}
	})
	return result
}
