package db

import (
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/schema"
	"github.com/assertd/assertd/internal/store"
)

// The ways in which an operation has nothing to work on.
const (
	NothingToExport fault.Kind = "nothing-to-export"
	// IsBuiltIn is about an assertion that is not stored, and so can be neither exported nor forgotten.
	IsBuiltIn fault.Kind = "built-in"
)

// Export is a bundle that stands alone. What it holds is fixed when it is made, and
// is read a page at a time, so that a slow client holds neither much memory nor a transaction.
type Export struct {
	// LeftOut is the matches that a receiver would refuse, and the whole bundle with them.
	LeftOut Remarks

	db      *DB
	members []exported
}

type exported struct {
	typ      *schema.Type
	id       uint64
	revision int64
}

// Export packs the matches with all that they need. It fails if none of them can go.
func (d *DB) Export(s Selector) (*Export, error) {
	e, matches, err := d.export([]Selector{s})
	switch {
	case err != nil:
		return nil, err
	case matches == 0:
		return nil, s.noMatch()
	case e.LeftOut.Count == 0 && e.Len() == 0:
		return nil, fault.Refuse(IsBuiltIn, "all that matches %v is built in, and a receiver must have that already", s).
			Next("assertd known prints it, for use with --trust")
	case e.LeftOut.Count == matches || e.Len() == 0:
		return nil, e.LeftOut.under(fault.Refuse(NothingToExport, "a receiver would refuse all that matches %v", s)).
			Next("have it signed again with a current key; assertd explain shows its chain")
	}
	return e, nil
}

// ExportAll packs everything stored. Secret types are for admins only.
func (d *DB) ExportAll(admin bool) (*Export, error) {
	var all []Selector
	for _, t := range schema.Types() {
		if admin || !t.Secret {
			all = append(all, Selector{Type: t})
		}
	}
	e, _, err := d.export(all)
	return e, err
}

func (d *DB) export(selectors []Selector) (e *Export, matches int, err error) {
	e = &Export{db: d, LeftOut: newRemarks(limits.Named)}
	err = d.store.View(func(tx *store.Tx) error {
		packing := d.view(tx).Packing(func(doc *schema.Doc) {
			id, _ := tx.ID(doc.Ref)
			e.members = append(e.members, exported{doc.Type, id, doc.Revision})
		})
		for _, s := range selectors {
			matches += d.eachMatch(tx, s, func(doc *schema.Doc) { e.LeftOut.add(doc, packing.Visit(doc)) })
		}
		return nil
	})
	return e, matches, err
}

// Len returns how many assertions the bundle has.
func (e *Export) Len() int { return len(e.members) }

// Each calls fn for each assertion, after all that it needs, with no transaction open.
func (e *Export) Each(fn func(raw []byte) error) error {
	for rest := e.members; len(rest) > 0; {
		page, err := e.db.readPage(rest)
		if err != nil {
			return err
		}
		for _, raw := range page {
			if err := fn(raw); err != nil {
				return err
			}
		}
		rest = rest[len(page):]
	}
	return nil
}

func (d *DB) readPage(members []exported) (page [][]byte, err error) {
	err = d.store.View(func(tx *store.Tx) error {
		for size := 0; size < pageBytes && len(page) < len(members); {
			m := members[len(page)]
			// A newer revision may need something that is not in the bundle.
			doc, err := schema.LoadBytes(slices.Clone(tx.Reread(m.typ, nil, m.id)))
			if err != nil || doc.Revision != m.revision {
				return fault.Fail(Changed, "an assertion was changed or forgotten while the export was being sent").Next("ask again")
			}
			page, size = append(page, doc.Bytes()), size+len(doc.Bytes())
		}
		return nil
	})
	return page, err
}
