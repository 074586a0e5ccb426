package schema

import (
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/pgp"
)

// Doc is an assertion of a known type. It does not change once made, so goroutines may share it.
type Doc struct {
	*assertion.Assertion
	Type             *Type
	Ref              Ref
	Revision, Format int64

	key *pgp.PublicKey // kept by Decode, which has to parse it anyway
	// constraints is kept from the first use of a key, so that each pattern is compiled once.
	constraints atomic.Pointer[keyConstraints]
}

// Authority returns the account that signed; "" for a no-authority type.
func (d *Doc) Authority() string { return d.Text("authority-id") }

// SignKeyID returns the id of the signing key.
func (d *Doc) SignKeyID() string { return d.Text("sign-key-sha3-384") }

// Time returns a time header, unless it is absent or no time.
func (d *Doc) Time(header string) (time.Time, bool) { return timeIn(d.Headers, header) }

// Validity returns the period of an account-key or system-user. A zero until means no end.
func (d *Doc) Validity() (since, until time.Time) {
	since, _ = d.Time("since")
	until, _ = d.Time("until")
	if until.IsZero() && d.Type.Name == "system-user" {
		// A user's period always ends, even if at the very instant that stands for no end.
		until = until.Add(-time.Nanosecond)
	}
	return since, until
}

// Prerequisites lists what a batch must resolve before d, apart from the signing key.
func (d *Doc) Prerequisites() []Ref {
	if d.Type.prerequisites == nil {
		return nil
	}
	return d.Type.prerequisites(d)
}

// Supporting lists what CheckRule needs beyond the prerequisites.
func (d *Doc) Supporting() []Ref {
	if d.Type.supporting == nil {
		return nil
	}
	return d.Type.supporting(d)
}

// Matches reports whether every pair of the filter is a top-level string header of d.
func (d *Doc) Matches(filter map[string]string) bool {
	for name, want := range filter {
		if v := d.Headers.Get(name); v.Shape() != assertion.String || v.Text() != want {
			return false
		}
	}
	return true
}

// Label names d for people, safely: snap-declaration (16/buPK...) "hello".
func (d *Doc) Label() string {
	label := d.Ref.String()
	if title := d.Text(d.Type.title); title != "" && title != d.Ref.Key {
		label += " " + fault.Quote(title)
	}
	if header := d.Type.numberedBy; header != "" && !slices.Contains(d.Type.Index, header) {
		label += " revision " + strconv.FormatInt(d.number(header), 10)
	}
	return label
}

// PublicName names d for logs, which more people can read than may see a Secret type.
func (d *Doc) PublicName() string {
	if d.Type.Secret {
		return d.Type.Name + " of brand " + fault.Quote(d.Text("brand-id"))
	}
	return d.Ref.String()
}

func (d *Doc) number(name string) int64 { return header.Int(d.Headers.Get(name)) }

func timeIn(m assertion.Map, name string) (time.Time, bool) {
	s := m.Text(name)
	if s == "" {
		return time.Time{}, false
	}
	return header.ParseTime(s)
}
