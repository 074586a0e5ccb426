// Package browse describes stored assertions for people: a row for each, all that is known
// of a name, why a query has no match, and the words that complete one. It does no I/O, and
// decides nothing. Start with Catalog.
package browse

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// Filter gives the values that headers must have.
type Filter = map[string]string

// Scanner offers the built-in and stored assertions that match, one at a time.
type Scanner func(t *schema.Type, filter Filter, fn func(*schema.Doc))

// Catalog is one caller's look at a database. However much it scans, it keeps a bounded amount.
type Catalog struct {
	view    *trust.View
	scan    Scanner
	tracked policy.Tracking
	admin   bool
	names   map[schema.Ref]string
}

// New returns a catalog of what view and scan both see. Unless admin is set, it has no Secret assertions.
func New(view *trust.View, scan Scanner, tracked policy.Tracking, admin bool) *Catalog {
	return &Catalog{view: view, scan: scan, tracked: tracked, admin: admin, names: map[schema.Ref]string{}}
}

// each is the only way to the scanner, so that no answer can tell a non-admin of a Secret assertion.
func (c *Catalog) each(typeName string, filter Filter, fn func(*schema.Doc)) {
	if t, err := schema.Lookup(typeName); err == nil && (c.admin || !t.Secret) {
		c.scan(t, filter, fn)
	}
}

// referent is a type of assertion that headers point at by id, and that people know by name.
type referent struct {
	noun, typeName, idHeader, nameHeader string
	ref                                  func(id string) schema.Ref
}

var (
	aSnap     = &referent{"snap", "snap-declaration", "snap-id", "snap-name", schema.DeclarationRef}
	anAccount = &referent{"account", "account", "account-id", "username", schema.AccountRef}
	aKey      = &referent{"key", "account-key", "public-key-sha3-384", "name", schema.KeyRef}
)

// referentOf returns what a header holds the id of, or nil.
func referentOf(header string) *referent {
	switch header {
	case "snap-id", "approved-snap-id":
		return aSnap
	case "account-id", "authority-id", "brand-id", "developer-id", "issuer-id", "operator-id", "publisher-id":
		return anAccount
	case "public-key-sha3-384", "sign-key-sha3-384":
		return aKey
	}
	return nil
}

// name returns what people call the thing with this id, or else the id.
func (c *Catalog) name(r *referent, id string) string {
	const remembered = 1000
	id = clip(id)
	name, known := c.names[r.ref(id)]
	if !known {
		if doc := c.view.Get(r.ref(id)); doc != nil {
			name = clip(doc.Text(r.nameHeader))
		}
		if len(c.names) == remembered {
			clear(c.names)
		}
		c.names[r.ref(id)] = name
	}
	return cmp.Or(name, id)
}

// clip bounds text, and copies it, since a header's value keeps its whole assertion in memory.
func clip(text string) string {
	if len(text) > limits.CellBytes {
		return strings.ToValidUTF8(text[:limits.CellBytes], "") + ellipsis
	}
	return strings.Clone(text)
}

// least keeps the first items in some order, of however many it is offered, and each only once.
type least[T any] struct {
	limit   int
	compare func(a, b T) int
	items   []T
}

func (l *least[T]) add(item T) {
	at, found := slices.BinarySearchFunc(l.items, item, l.compare)
	if !found && at < l.limit {
		l.items = slices.Insert(l.items[:min(len(l.items), l.limit-1)], at, item)
	}
}
