package database

import (
	"slices"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

const trackingSetting = "validation-sets"

// tracking follows on reading too: a forgotten assertion or a recovery can move a row, and nothing writes it then.
func (d *DB) tracking(tx *boltfile.Tx) policy.Tracking {
	rows, _ := boltfile.Setting[policy.Tracking](tx, trackingSetting)
	if len(rows) == 0 {
		return nil
	}
	return rows.Follow(d.view(tx))
}

func (d *DB) keepTracking(tx *boltfile.Tx, rows policy.Tracking) {
	if stored, _ := boltfile.Setting[policy.Tracking](tx, trackingSetting); !slices.Equal(stored, rows) {
		boltfile.Set(tx, trackingSetting, rows)
	}
}

// followSets remembers where new sequences have taken the rows, so that a later conflict cannot take one back.
func (d *DB) followSets(tx *boltfile.Tx, added []boltfile.Record) {
	if slices.ContainsFunc(added, func(r boltfile.Record) bool { return r.Doc.Type.Name == "validation-set" }) {
		d.keepTracking(tx, d.tracking(tx))
	}
}

// ViewTracking is View, with the tracked validation sets of the same moment.
func (d *DB) ViewTracking(fn func(*trust.View, policy.Tracking) error) error {
	return d.file.View(func(tx *boltfile.Tx) error { return fn(d.view(tx), d.tracking(tx)) })
}

// Track monitors or enforces a stored set, in place of however it was tracked before.
func (d *DB) Track(set policy.SetName, mode policy.Mode, installed []policy.Installed) (report policy.SetReport, err error) {
	err = d.file.Update(func(tx *boltfile.Tx) error {
		v := d.view(tx)
		rows, err := d.tracking(tx).Apply(v, machineOf(identity(tx)), set, mode, installed)
		if err != nil {
			return err
		}
		rows = rows.Follow(v)
		d.keepTracking(tx, rows)
		report, err = rows.Report(v, set, installed)
		return err
	})
	return report, err
}

// Untrack stops tracking a set. Its assertions stay.
func (d *DB) Untrack(set policy.SetName) error {
	return d.file.Update(func(tx *boltfile.Tx) error {
		v := d.view(tx)
		rows, err := d.tracking(tx).Forget(v, machineOf(identity(tx)), set)
		if err == nil {
			d.keepTracking(tx, rows.Follow(v))
		}
		return err
	})
}

func machineOf(id wire.Identity) policy.Machine {
	return policy.Machine{Brand: id.Brand, Model: id.Model}
}

// MigrateTracking takes over the rows that snapd kept, once their assertions are stored. A row that is here already wins.
func (d *DB) MigrateTracking(offered []policy.Tracked) (*wire.MigratedTracking, error) {
	a := &wire.MigratedTracking{Adopted: []policy.Tracked{}, Unchanged: []policy.Tracked{}, Left: []*fault.Error{}}
	err := d.file.Update(func(tx *boltfile.Tx) error {
		v, rows := d.view(tx), d.tracking(tx)
		for i, row := range offered {
			switch more, err := rows.Migrate(v, row); {
			case err != nil:
				e := fault.From(err)
				e.Member, e.Assertion = i+1, "the tracking of "+row.String()
				a.Left = append(a.Left, e)
			case len(more) == len(rows):
				a.Unchanged = append(a.Unchanged, row)
			default:
				rows, a.Adopted = more, append(a.Adopted, row)
			}
		}
		d.keepTracking(tx, rows.Follow(v))
		return nil
	})
	return a, err
}

// enforcedAmong says why Forget must keep those of going that are enforced.
func (d *DB) enforcedAmong(tx *boltfile.Tx, going map[schema.Ref]bool) (reasons []*fault.Error) {
	for _, set := range d.tracking(tx).Enforced() {
		if going[set.Ref()] {
			reasons = append(reasons, fault.Refuse(StillNeeded, "the validation set %v is enforced", set).
				With("needs", set.Ref().String()).With("role", "enforced").
				Next("stop enforcing it first: assertd validate --forget %s/%s, or --monitor", set.Account, set.Name))
		}
	}
	return reasons
}
