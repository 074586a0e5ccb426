package database

import (
	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/trust"
)

// Explain draws the chain of each match. No type rests on a Secret one, so only s.Type can be that.
func (d *DB) Explain(s Selector) (explanation *trust.Explanation, err error) {
	err = d.file.View(func(tx *boltfile.Tx) error {
		explainer := d.view(tx).Explainer()
		if d.eachMatch(tx, s, explainer.Add) == 0 {
			return s.noMatch()
		}
		explanation = explainer.Explanation()
		return nil
	})
	return explanation, err
}
