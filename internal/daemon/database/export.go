package database

import (
	"slices"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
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
	// LeftOut is the matches that a receiver would refuse, and the whole bundle with them, and the sets that models lack.
	LeftOut wire.ProblemList

	db      *DB
	members []exported
}

type exported struct {
	typ      *schema.Type
	id       uint64
	revision int64
}

// Export packs the matches with all that they need, and models with their validation sets. It fails if no match can go.
func (d *DB) Export(s Selector) (*Export, error) {
	return d.export(func(p *exporter) error {
		d.eachMatch(p.tx, s, func(doc *schema.Doc) {
			if p.pack(doc); doc.Type.Name == "model" && p.walk.Visit(doc) == nil {
				p.packSets(doc)
			}
		})
		switch {
		case p.offered == 0:
			return s.noMatch()
		case p.refused == 0 && p.Len() == 0:
			return fault.Refuse(IsBuiltIn, "all that matches %v is built in, and a receiver must have that already", s).
				Next("assertd known prints it, for use with --trust")
		case p.refused == p.offered || p.Len() == 0:
			return p.allRefused("that matches " + s.String())
		}
		return nil
	})
}

// ExportAll packs everything stored. Secret types are for admins only.
func (d *DB) ExportAll(admin bool) (*Export, error) {
	return d.export(func(p *exporter) error {
		for _, t := range schema.Types() {
			if admin || !t.Secret {
				d.eachMatch(p.tx, Selector{Type: t}, p.pack)
			}
		}
		return nil
	})
}

// exporter is an export in the making.
type exporter struct {
	*Export
	tx   *boltfile.Tx
	view *trust.View
	walk *trust.Walk
	// offered counts what pack was given, and refused what it left out.
	offered, refused int
}

func (d *DB) export(fill func(*exporter) error) (*Export, error) {
	e := &Export{db: d, LeftOut: wire.NewProblemList(limits.Named)}
	err := d.file.View(func(tx *boltfile.Tx) error {
		view := d.view(tx)
		return fill(&exporter{Export: e, tx: tx, view: view, walk: view.ExportWalk(func(doc *schema.Doc) {
			id, _ := tx.ID(doc.Ref)
			e.members = append(e.members, exported{doc.Type, id, doc.Revision})
		})})
	})
	return e, err
}

func (p *exporter) pack(doc *schema.Doc) {
	p.offered++
	if err := p.walk.Visit(doc); err != nil {
		p.refused++
		p.LeftOut.Add(doc, err)
	}
}

// packSets remarks on a set that cannot go. The model is of use without it, so that is no failure.
func (p *exporter) packSets(model *schema.Doc) {
	for _, set := range policy.FindModelSets(p.view, model) {
		if set.Doc != nil {
			p.LeftOut.Add(set.Doc, p.walk.Visit(set.Doc))
			continue
		}
		p.LeftOut.Add(nil, fault.Missing(fault.Kind(policy.NoSuchSet), "the validation set %v is missing: %v lists it, but it is not stored", set.SetName, model.Ref).
			Next("add it with assertd ack or assertd fetch, and export again"))
	}
}

func (p *exporter) allRefused(what string) error {
	return p.LeftOut.Under(fault.Refuse(NothingToExport, "a receiver would refuse all %s", what)).
		Next("have it signed again with a current key; assertd explain shows its chain")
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
	err = d.file.View(func(tx *boltfile.Tx) error {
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
