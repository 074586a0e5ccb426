package database

import (
	"context"
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Legacy is a part of what another database held, as a client hands it over.
type Legacy struct {
	Assertions []Heirloom `json:"assertions"`
	// Identity, if given, is set after the assertions are stored, unless one is set already.
	Identity *Identity `json:"identity,omitempty"`
}

// Heirloom is one assertion, and when the other database wrote it.
type Heirloom struct {
	Text    string    `json:"text"`
	Written time.Time `json:"written,omitzero"`
}

// Inheritance says what was taken of a Legacy.
type Inheritance struct {
	*Report
	// Left is why each refused member was; its Member counts from 1.
	Left     []*fault.Error `json:"left"`
	Identity *Adoption      `json:"identity,omitempty"`
}

// Adoption says what became of an identity that was offered.
type Adoption struct {
	// Current is the device's identity afterwards; zero if it has none.
	Current Identity `json:"current"`
	// Set means that it had none before.
	Set bool `json:"set"`
	// Reason is why Current is not what was offered.
	Reason *fault.Error `json:"reason,omitempty"`
}

// Inherit stores, in one transaction, those of docs that verify under trust.Batch.Inherit.
func (d *DB) Inherit(ctx context.Context, docs []*schema.Doc, written []time.Time) (*Inheritance, error) {
	batch := trust.NewBatch(d.config.Roots, docs)
	if err := d.verify(ctx, batch); err != nil {
		return nil, err
	}
	var revocations []Revocation
	err := d.store.Update(func(tx *boltfile.Tx) error {
		batch.Model = identity(tx).ModelRef()
		verdict := batch.Inherit(tx, d.clock(tx), written)
		if verdict.Err != nil {
			return verdict.Err
		}
		revocations = d.commit(tx, batch, verdict)
		return nil
	})
	if err != nil {
		return nil, err
	}
	result := &Inheritance{Report: newReport(batch), Left: []*fault.Error{}}
	result.Revocations = revocations
	for i := range batch.Members {
		if m := &batch.Members[i]; m.Err != nil {
			m.Err.Member, m.Err.Assertion = i+1, m.Doc.Label()
			result.Left = append(result.Left, m.Err)
		}
	}
	return result, nil
}

// Adopt sets the identity if there is none. Without a serial that stands, it sets the model alone.
func (d *DB) Adopt(offered Identity) (*Adoption, error) {
	a := &Adoption{}
	err := d.store.Update(func(tx *boltfile.Tx) error {
		if a.Current = identity(tx); a.Current != (Identity{}) {
			if a.Current != offered {
				a.Reason = fault.Refuse(IdentityAlreadySet, "this device is already %v, not %v", a.Current, offered).
					Next("to replace its identity, use assertd device set --force")
			}
			return nil
		}
		for _, id := range []Identity{offered, {Brand: offered.Brand, Model: offered.Model}} {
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
