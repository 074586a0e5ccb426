package database

import (
	"context"
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// Migrate stores, in one transaction, those of docs that verify under trust.Batch.Migrate.
func (d *DB) Migrate(ctx context.Context, docs []*schema.Doc, written []time.Time) (*wire.MigrateResult, error) {
	batch := trust.NewBatch(d.config.Roots, docs)
	if err := d.verify(ctx, batch); err != nil {
		return nil, err
	}
	var revocations []wire.Revocation
	err := d.file.Update(func(tx *boltfile.Tx) error {
		batch.Model = identity(tx).ModelRef()
		verdict := batch.JudgeMigrated(tx, d.clock(tx), written)
		if verdict.Err != nil {
			return verdict.Err
		}
		revocations = d.commit(tx, batch, verdict)
		return nil
	})
	if err != nil {
		return nil, err
	}
	result := &wire.MigrateResult{Report: &wire.Report{Revocations: revocations}, Left: []*fault.Error{}}
	listMembers(result.Report, batch)
	for i := range batch.Members {
		if m := &batch.Members[i]; m.Err != nil {
			m.Err.Member, m.Err.Assertion = i+1, m.Doc.Label()
			result.Left = append(result.Left, m.Err)
		}
	}
	return result, nil
}

// MigrateIdentity sets the identity if there is none. Without a serial that stands, it sets the model alone.
func (d *DB) MigrateIdentity(offered wire.Identity) (*wire.MigratedIdentity, error) {
	a := &wire.MigratedIdentity{}
	err := d.file.Update(func(tx *boltfile.Tx) error {
		if a.Current = identity(tx); a.Current != (wire.Identity{}) {
			if a.Current != offered {
				a.Reason = fault.Refuse(wire.IdentityAlreadySet, "this device is already %v, not %v", a.Current, offered).
					Next("to replace its identity, use assertd device set --force")
			}
			return nil
		}
		for _, id := range []wire.Identity{offered, {Brand: offered.Brand, Model: offered.Model}} {
			err := checkIdentity(d.view(tx), id)
			if err == nil {
				a.Current, a.Set = id, true
				boltfile.Set(tx, identitySetting, id)
				break
			}
			a.Reason = fault.From(err)
		}
		return nil
	})
	return a, err
}
