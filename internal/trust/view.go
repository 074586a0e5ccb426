package trust

import (
	"fmt"
	"time"

	"github.com/assertd/assertd/internal/schema"
)

// View is all that is known at one moment: the roots, what is stored, and the time.
// Decisions read it. It is not safe for concurrent use.
type View struct {
	Roots *Roots
	Clock Clock

	src       Source
	standings map[schema.Ref]Standing // of keys, which many assertions share
	keys      map[schema.Ref]*key
}

// NewView looks at src, which must not change while the view is in use.
func NewView(roots *Roots, src Source, clock Clock) *View {
	return &View{Roots: roots, Clock: clock, src: src, standings: map[schema.Ref]Standing{}, keys: map[schema.Ref]*key{}}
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

// Status says in one word how an assertion stands.
type Status string

// The statuses. Decisions may rest on the first four only.
const (
	TrustedRoot Status = "trusted"
	BuiltIn     Status = "built-in"
	Valid       Status = "valid"
	// Lapsed means that a key in its chain has expired since it signed.
	Lapsed Status = "key-expired"
	// Revoked means that a key in its chain no longer covers the time at which it signed.
	Revoked Status = "revoked"
	// Unrooted means that its chain does not reach the present roots.
	Unrooted Status = "unrooted"
	Missing  Status = "missing"
	// Broken means that it fails a check.
	Broken Status = "broken"
)

// Standing is a status with its reason.
type Standing struct {
	Status Status `json:"status"`
	Reason string `json:"reason,omitempty"`
	// Key is the id of the key that the reason is about.
	Key string `json:"key,omitempty"`
}

// Stands reports whether a decision may rest on the assertion.
func (s Standing) Stands() bool {
	return s.Status == TrustedRoot || s.Status == BuiltIn || s.Status == Valid || s.Status == Lapsed
}

// Standing follows the signing keys of a built-in or stored assertion up to the roots.
func (v *View) Standing(doc *schema.Doc) Standing {
	switch {
	case v.Roots.IsTrusted(doc.Ref):
		return Standing{Status: TrustedRoot}
	case v.Roots.Get(doc.Ref) != nil:
		return Standing{Status: BuiltIn}
	}
	ref := schema.KeyRef(doc.SignKeyID())
	k := v.key(ref)
	switch {
	case k == nil:
		return Standing{Unrooted, fmt.Sprintf("%v is neither stored nor among the roots", ref), ref.Key}
	case !doc.Type.NoAuthority && k.Text("account-id") != doc.Authority():
		return Standing{Revoked, fmt.Sprintf("the %v no longer belongs to the account that signed with it", k), ref.Key}
	}
	var stored time.Time
	if !doc.Type.Timestamped {
		_, stored = v.src.Get(doc.Ref)
	}
	if at := signedAt(doc, stored); !k.covers(at) {
		return Standing{Revoked, fmt.Sprintf("%v is now %s, which does not cover %s, when it signed %s", k, k.validity(), Date(at), doc.PublicName()), ref.Key}
	}
	above := v.keyStanding(k)
	switch {
	case !above.Stands() || above.Status == Lapsed:
		return above
	case k.endedBy(v.Clock.Now()):
		return Standing{Lapsed, fmt.Sprintf("%v expired on %s, after it had signed", k, Date(k.until)), ref.Key}
	}
	return Standing{Status: Valid}
}

func (v *View) keyStanding(k *key) Standing {
	s, known := v.standings[k.Ref]
	if !known {
		// Whoever meets this entry before it is replaced has come round in a circle.
		v.standings[k.Ref] = Standing{Unrooted, fmt.Sprintf("%v vouches for itself, and is not among the roots", k), k.Ref.Key}
		s = v.Standing(k.Doc)
		v.standings[k.Ref] = s
	}
	return s
}

func (v *View) key(ref schema.Ref) *key {
	if v.keys[ref] == nil {
		if doc := v.Get(ref); doc != nil {
			v.keys[ref] = newKey(doc)
		}
	}
	return v.keys[ref]
}
