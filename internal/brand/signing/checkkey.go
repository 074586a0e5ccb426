package signing

import (
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// CheckKey refuses what a device that has this account-key for the signing key would refuse.
func (u *Unsigned) CheckKey(accountKey *schema.Doc, now time.Time) error {
	// Signing ahead for a key that starts later does no harm.
	if since, _ := accountKey.Validity(); now.Before(since) {
		u.Warnings = append(u.Warnings, "the signing key is not yet valid, so devices will refuse this until "+trust.Date(since))
		now = since
	}
	err := trust.MaySign(accountKey, u.doc, trust.Clock{System: now, Floor: trust.ReleaseFloor()})
	if err == nil {
		return nil
	}
	e := fault.From(err)
	e.Message = "devices would refuse this " + u.doc.Type.Name + ": " + e.Message
	if e.Kind == trust.KeyConstrained {
		for _, mismatch := range accountKey.SigningMismatches(u.doc) {
			e.Problems = append(e.Problems, fault.Refuse(e.Kind, "%v", mismatch))
		}
	}
	return e
}
