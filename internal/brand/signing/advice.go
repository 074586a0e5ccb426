package signing

import (
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// Advice lists what is well formed in doc, but is probably a mistake.
func Advice(doc *schema.Doc, now time.Time) []string {
	warnings := doc.Warnings()
	for _, stray := range doc.Type.Strays(doc.Headers) {
		warnings = append(warnings, stray.String())
	}
	// A clock that is known to be behind proves nothing.
	if at, ok := doc.Time("timestamp"); ok && at.After(now) && !now.Before(trust.ReleaseFloor()) {
		warnings = append(warnings, fmt.Sprintf("the timestamp %s is in the future: the clock says %s (sign --update-timestamp uses the clock)", trust.Date(at), trust.Date(now)))
	}
	if doc.Type.Name == "system-user" && !withdrawn(doc) {
		warnings = append(warnings, userAdvice(doc)...)
	}
	return warnings
}

// withdrawn reports whether a user is valid at no time, which is how its account is locked.
func withdrawn(user *schema.Doc) bool {
	since, until := user.Validity()
	return since.Equal(until) && user.Revision > 0
}

func userAdvice(user *schema.Doc) (warnings []string) {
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

// Ref returns what the assertion will be stored under.
func (u *Unsigned) Ref() schema.Ref { return u.doc.Ref }

// Compare warns of what will go wrong on a device that has held, which may be nil, under the same Ref.
func (u *Unsigned) Compare(held *schema.Doc) {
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
