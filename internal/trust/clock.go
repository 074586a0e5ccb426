package trust

import (
	"time"

	"github.com/assertd/assertd/internal/format/schema"
)

// ReleaseFloor is a date known to have passed when this release was made. Move it on with each release.
func ReleaseFloor() time.Time { return time.Date(2026, time.December, 20, 0, 0, 0, 0, time.UTC) }

// Clock is what is known of the time.
type Clock struct {
	// System is what the system clock says.
	System time.Time
	// Floor is a time known to have passed.
	Floor time.Time
	// Exact means that System is a time asked about, which no batch can prove wrong.
	Exact bool
}

// Behind reports whether the system clock is provably wrong. The time is then
// the floor or later, so a start date proves nothing, while an end date before the floor still does.
func (c Clock) Behind() bool { return !c.Exact && c.System.Before(c.Floor) }

// Now returns the earliest that the time can be.
func (c Clock) Now() time.Time {
	if c.Behind() {
		return c.Floor
	}
	return c.System
}

// Proof is a time that has passed, with the assertion that shows it. The zero value proves nothing.
type Proof struct {
	Type  string `json:"type"`
	Index string `json:"index"`
	PastRevision
}

// Proof returns what doc, if it stands, shows of the time. Only the
// store's two types count: any key holder can sign the others with any date.
func (r *Roots) Proof(doc *schema.Doc) Proof {
	if name := doc.Type.Name; name != "snap-declaration" && name != "snap-revision" || !r.Trusted(doc.Authority()) {
		return Proof{}
	}
	return Proof{doc.Ref.Type, doc.Ref.Key, PastRevisionOf(doc, time.Time{})}
}

// Upholds reports whether the signer of p still stands behind it. The assertion may have been replaced or forgotten since.
func (v *View) Upholds(p Proof) bool {
	k, s := v.signingKey(p.PastRevision, p.Type)
	if !s.Stands() || !v.Roots.Trusted(p.Authority) {
		return false
	}
	if !k.Headers.Get("constraints").Present() {
		return true
	}
	doc := v.Get(schema.Ref{Type: p.Type, Key: p.Index})
	return doc != nil && v.StandingOf(p.PastRevision, doc).Stands()
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// Date writes a time for messages.
func Date(t time.Time) string { return t.UTC().Format(time.RFC3339) }
