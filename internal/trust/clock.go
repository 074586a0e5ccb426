package trust

import (
	"time"

	"github.com/assertd/assertd/internal/schema"
)

// ReleaseFloor is a date known to have passed when this release was made. Move it on with each release.
func ReleaseFloor() time.Time { return time.Date(2026, time.December, 1, 0, 0, 0, 0, time.UTC) }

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

// proof returns the time that doc, once verified, shows to have passed. Only
// the store's two types count: any key holder can sign the others with any date.
func (r *Roots) proof(doc *schema.Doc) time.Time {
	if name := doc.Type.Name; name != "snap-declaration" && name != "snap-revision" || !r.Trusted(doc.Authority()) {
		return time.Time{}
	}
	at, _ := doc.Time("timestamp")
	return at
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// Date writes a time for messages.
func Date(t time.Time) string { return t.UTC().Format(time.RFC3339) }
