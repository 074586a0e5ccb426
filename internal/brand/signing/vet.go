package signing

import (
	"fmt"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// NeedsAccountKey reports whether devices will look for an account-key of the signing key.
func (u *Unsigned) NeedsAccountKey() bool { return !u.doc.Type.NoAuthority }

// Vet refuses what a device that has this account-key for the signing key would refuse.
func (u *Unsigned) Vet(accountKey *schema.Doc, now time.Time) error {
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

// timeWarnings are for the moment of signing. A file that is read later may well have ended.
func timeWarnings(doc *schema.Doc, now time.Time) (warnings []string) {
	if floor := trust.ReleaseFloor(); now.Before(floor) {
		return []string{fmt.Sprintf("the clock says %s, but it is known to be %s or later; check the times in what is signed", trust.Date(now), trust.Date(floor))}
	}
	if _, until := doc.Validity(); doc.Type.Name == "system-user" && !now.Before(until) && !withdrawn(doc) {
		warnings = append(warnings, fmt.Sprintf("until %s has passed, so no device will create this user", trust.Date(until)))
	}
	return warnings
}
