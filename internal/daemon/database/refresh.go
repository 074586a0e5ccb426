package database

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/wire"
)

// StoredRevisions lists the stored matches in the order of their keys. Built-in assertions are left out.
func (d *DB) StoredRevisions(s Selector) ([]wire.StoredRevision, error) {
	all := []wire.StoredRevision{}
	err := d.file.View(func(tx *boltfile.Tx) error {
		view := d.view(tx)
		d.eachMatch(tx, s, func(doc *schema.Doc) {
			if view.Roots.Get(doc.Ref) != nil {
				return
			}
			// The copies let go of the assertion, whose text these would otherwise keep in memory.
			h := wire.StoredRevision{Key: strings.Clone(doc.Ref.Key), Revision: doc.Revision, Stands: view.Standing(doc).Stands()}
			if doc.Type.Name == "account-key" {
				h.Signer = strings.Clone(doc.SignKeyID())
			}
			all = append(all, h)
		})
		return nil
	})
	slices.SortFunc(all, func(a, b wire.StoredRevision) int { return cmp.Compare(a.Key, b.Key) })
	return all, err
}

const refreshSetting = "refresh"

// RefreshPlace returns where the next refresh starts.
func (d *DB) RefreshPlace() (place wire.RefreshPlace, err error) {
	err = d.file.View(func(tx *boltfile.Tx) error {
		place, _ = boltfile.Setting[wire.RefreshPlace](tx, refreshSetting)
		return nil
	})
	return place, err
}

// SetRefreshPlace records where the next refresh starts.
func (d *DB) SetRefreshPlace(place wire.RefreshPlace) error {
	return d.file.Update(func(tx *boltfile.Tx) error {
		boltfile.Set(tx, refreshSetting, place)
		return nil
	})
}
