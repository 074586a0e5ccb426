package database

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
)

// Holding is what refresh needs to know of a stored assertion.
type Holding struct {
	// Key is the index values, joined by "/".
	Key      string `json:"key"`
	Revision int64  `json:"revision"`
	// Signer is the id of the signing key, and is given for account-keys only.
	Signer string `json:"signer,omitempty"`
	Stands bool   `json:"stands"`
}

// Holdings lists the stored matches in the order of their keys. Built-in assertions are left out.
func (d *DB) Holdings(s Selector) ([]Holding, error) {
	all := []Holding{}
	err := d.store.View(func(tx *boltfile.Tx) error {
		view := d.view(tx)
		d.eachMatch(tx, s, func(doc *schema.Doc) {
			if view.Roots.Get(doc.Ref) != nil {
				return
			}
			// The copies let go of the assertion, whose text these would otherwise keep in memory.
			h := Holding{Key: strings.Clone(doc.Ref.Key), Revision: doc.Revision, Stands: view.Standing(doc).Stands()}
			if doc.Type.Name == "account-key" {
				h.Signer = strings.Clone(doc.SignKeyID())
			}
			all = append(all, h)
		})
		return nil
	})
	slices.SortFunc(all, func(a, b Holding) int { return cmp.Compare(a.Key, b.Key) })
	return all, err
}

// RefreshPlace is where a refresh that was broken off goes on. The zero value is the top.
// Each place is "TYPE/KEY" of the first assertion that is still to be asked for.
type RefreshPlace struct {
	// Keys is the place among the account-keys and accounts, and Rest among the other types.
	Keys string `json:"keys,omitempty"`
	Rest string `json:"rest,omitempty"`
	// RestFirst means that the keys took most of what the store allowed last time, and now wait their turn.
	RestFirst bool `json:"rest-first,omitempty"`
}

const refreshSetting = "refresh"

// RefreshPlace returns where the next refresh starts.
func (d *DB) RefreshPlace() (place RefreshPlace, err error) {
	err = d.store.View(func(tx *boltfile.Tx) error {
		place, _ = boltfile.Setting[RefreshPlace](tx, refreshSetting)
		return nil
	})
	return place, err
}

// SetRefreshPlace records where the next refresh starts.
func (d *DB) SetRefreshPlace(place RefreshPlace) error {
	return d.store.Update(func(tx *boltfile.Tx) error {
		boltfile.Set(tx, refreshSetting, place)
		return nil
	})
}
