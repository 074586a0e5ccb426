package database

import (
	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// Changed is the kind of a long listing that cannot be finished because a member went away meanwhile.
const Changed fault.Kind = "changed-meanwhile"

// pageBytes is how much of a listing is in memory at a time.
const pageBytes = 128 << 10

// Listing is the answer to a query. Which assertions it holds is fixed when it
// is made. A long one is read a page at a time, so that a slow client holds
// neither much memory nor a transaction; it may then show newer revisions.
type Listing struct {
	// Count is how many assertions match.
	Count int

	db     *DB
	typ    *schema.Type
	filter map[string]string

	page []byte   // assertions, back to back
	ends []int    // of each in page
	ids  []uint64 // the records after those
}

// List finds the assertions that match filter, built-in ones first.
func (d *DB) List(t *schema.Type, filter map[string]string) (*Listing, error) {
	l := &Listing{db: d, typ: t, filter: filter}
	for _, doc := range d.config.Roots.Find(t, filter) {
		l.keep(doc.Bytes())
	}
	err := d.file.View(func(tx *boltfile.Tx) error {
		shadowed := d.shadowed(tx, t)
		tx.Scan(t, filter, func(id uint64, raw []byte) {
			switch {
			case shadowed[id]:
			case len(l.page) < pageBytes:
				l.keep(raw)
			default:
				l.ids = append(l.ids, id)
			}
		})
		return nil
	})
	l.Count = len(l.ends) + len(l.ids)
	return l, err
}

// shadowed finds records that were stored under other roots, and that a built-in assertion now stands in front of.
func (d *DB) shadowed(tx *boltfile.Tx, t *schema.Type) map[uint64]bool {
	ids := map[uint64]bool{}
	for _, doc := range d.config.Roots.Find(t, nil) {
		if id, stored := tx.ID(doc.Ref); stored {
			ids[id] = true
		}
	}
	return ids
}

func (l *Listing) keep(raw []byte) {
	l.page = append(l.page, raw...)
	l.ends = append(l.ends, len(l.page))
}

// Each calls fn once for each assertion, with bytes that are valid only during the call. It can be used once.
func (l *Listing) Each(fn func(raw []byte) error) error {
	return l.eachPage(func() error { return l.eachInPage(fn) })
}

func (l *Listing) eachInPage(fn func(raw []byte) error) error {
	start := 0
	for _, end := range l.ends {
		if err := fn(l.page[start:end]); err != nil {
			return err
		}
		start = end
	}
	return nil
}

func (l *Listing) eachPage(fn func() error) error {
	for {
		if err := fn(); err != nil {
			return err
		}
		if len(l.ids) == 0 {
			return nil
		}
		if err := l.db.file.View(l.turnPage); err != nil {
			return err
		}
	}
}

func (l *Listing) turnPage(tx *boltfile.Tx) error {
	l.page, l.ends = l.page[:0], l.ends[:0]
	for ; len(l.ids) > 0 && len(l.page) < pageBytes; l.ids = l.ids[1:] {
		raw := tx.Reread(l.typ, l.filter, l.ids[0])
		if raw == nil {
			return fault.Fail(Changed, "an assertion was changed or forgotten while the list was being sent").Next("ask again")
		}
		l.keep(raw)
	}
	return nil
}
