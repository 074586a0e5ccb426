package signing

import (
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// Lint lists the probable mistakes in an assertion that is signed already.
func Lint(doc *schema.Doc, now time.Time) []string {
	return append(slips(doc, now), signatureWarnings(doc)...)
}

// signatureWarnings are not errors, because snapd does not look inside a signature until it checks trust.
func signatureWarnings(doc *schema.Doc) []string {
	sig, err := pgp.ParseSignature(doc.Signature())
	switch {
	case doc.Unsigned(): // its own warning says more
	case err != nil:
		return []string{fault.From(err).Message}
	case !sig.Fits(doc.Content()):
		return []string{"the content differs from what was signed"}
	}
	return nil
}

// slips lists what is well formed in doc, but is probably a mistake.
func slips(doc *schema.Doc, now time.Time) []string {
	warnings := doc.Warnings()
	for _, stray := range doc.Type.Strays(doc.Headers) {
		warnings = append(warnings, stray.String())
	}
	// A clock that is known to be behind proves nothing.
	if at, ok := doc.Time("timestamp"); ok && at.After(now) && !now.Before(trust.ReleaseFloor()) {
		warnings = append(warnings, fmt.Sprintf("the timestamp %s is in the future: the clock says %s (sign --update-timestamp uses the clock)", trust.Date(at), trust.Date(now)))
	}
	if doc.Type.Name == "system-user" && !withdrawn(doc) {
		warnings = append(warnings, userSlips(doc)...)
	}
	return warnings
}

// withdrawn reports whether a user is valid at no time, which is how its account is locked.
func withdrawn(user *schema.Doc) bool {
	since, until := user.Validity()
	return since.Equal(until) && user.Revision > 0
}

func userSlips(user *schema.Doc) (warnings []string) {
	if len(user.Headers.Get("models").List()) == 0 {
		warnings = append(warnings, "models is missing, so this user gets sudo on every device of the brand "+fault.Quote(user.Text("brand-id")))
	}
	canLogIn := user.Text("password") != ""
	for i, key := range user.Headers.Get("ssh-keys").Strings() {
		if problem := policy.SSHKeyProblem(strings.TrimSpace(key)); problem != "" {
			warnings = append(warnings, itemPath("ssh-keys", i)+" "+problem+", so devices leave it out")
		} else {
			canLogIn = true
		}
	}
	if !canLogIn {
		warnings = append(warnings, "the user has no way to log in: it has neither a password nor an ssh key that works")
	}
	return warnings
}

// compare warns of what will go wrong on a device that has held, which may be nil, under the same Ref.
func (u *Unsigned) compare(held *schema.Doc) {
	if held == nil {
		return
	}
	if held.Revision >= u.doc.Revision {
		u.Warnings = append(u.Warnings, fmt.Sprintf(`the daemon already holds revision %d of this %s, so revision %d will not replace it; give a higher "revision"`,
			held.Revision, held.Type.Name, u.doc.Revision))
	}
	if held.Type.Name == "validation-set" && !reflect.DeepEqual(setContent(held), setContent(u.doc)) {
		u.Warnings = append(u.Warnings, fmt.Sprintf(`the daemon already holds sequence %s of this set with other snaps, so devices pinned to it would change too; give a higher "sequence"`,
			held.Text("sequence")))
	}
}

// setContent is the snaps of a validation set, whatever their order.
func setContent(set *schema.Doc) map[string]assertion.Value {
	snaps := map[string]assertion.Value{}
	for _, snap := range set.Headers.Get("snaps").List() {
		snaps[snap.Map().Text("name")] = new(Unsigned).prune("", snap)
	}
	return snaps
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
