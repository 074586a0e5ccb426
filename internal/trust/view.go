package trust

import (
	"time"

	"github.com/assertd/assertd/internal/format/schema"
)

// View is all that is known at one moment: the roots, what is stored, and the time.
// Decisions read it. It is not safe for concurrent use.
type View struct {
	Roots *Roots
	Clock Clock

	src       Source
	standings map[schema.Ref]Standing // of keys, which many assertions share
	keys      map[schema.Ref]*key
	present   map[schema.Ref]bool
}

// NewView looks at src, which must not change while the view is in use.
func NewView(roots *Roots, src Source, clock Clock) *View {
	return &View{Roots: roots, Clock: clock, src: src, standings: map[schema.Ref]Standing{}, keys: map[schema.Ref]*key{}, present: map[schema.Ref]bool{}}
}

// Get returns the built-in or stored assertion, revoked or not; nil if there is none.
func (v *View) Get(ref schema.Ref) *schema.Doc {
	if doc := v.Roots.Get(ref); doc != nil {
		return doc
	}
	doc, _ := v.src.Get(ref)
	return doc
}

// Find returns the built-in and stored assertions that match, revoked or not. The type must exist.
func (v *View) Find(typeName string, filter map[string]string) []*schema.Doc {
	t := mustType(typeName)
	found := v.Roots.Find(t, filter)
	for _, doc := range v.src.Find(t, filter) {
		if v.Roots.Get(doc.Ref) == nil {
			found = append(found, doc)
		}
	}
	return found
}

// StoredAt returns the time at which the assertion for ref was stored.
func (v *View) StoredAt(ref schema.Ref) time.Time {
	_, stored := v.src.Get(ref)
	return stored
}

func (v *View) key(ref schema.Ref) *key {
	if v.keys[ref] == nil {
		if doc := v.Get(ref); doc != nil {
			v.keys[ref] = newKey(doc)
		}
	}
	return v.keys[ref]
}

func (v *View) signer(doc *schema.Doc) *key { return v.key(schema.KeyRef(doc.SignKeyID())) }
