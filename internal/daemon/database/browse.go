package database

import (
	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
)

// Browse runs fn on a snapshot, on the terms of View. Secret types are for admins only.
func (d *DB) Browse(admin bool, fn func(*browse.Catalog) error) error {
	return d.file.View(func(tx *boltfile.Tx) error {
		scan := func(t *schema.Type, filter browse.Filter, each func(*schema.Doc)) {
			d.eachMatch(tx, Selector{t, filter}, each)
		}
		return fn(browse.New(d.view(tx), scan, d.tracking(tx), admin))
	})
}

// EachRow is Each for the rows that describe the assertions. fn runs with no transaction open.
func (l *Listing) EachRow(fn func(browse.Row) error) error {
	return l.eachPage(func() error {
		var rows []browse.Row
		// A row needs names and keys, and never a Secret assertion other than its own.
		err := l.db.Browse(false, func(c *browse.Catalog) error {
			return l.eachInPage(func(raw []byte) error {
				doc, err := schema.LoadBytes(raw)
				if err == nil {
					rows = append(rows, c.Row(doc))
				}
				return err
			})
		})
		for i := 0; i < len(rows) && err == nil; i++ {
			err = fn(rows[i])
		}
		return err
	})
}
