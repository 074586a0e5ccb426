package policy

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Why a system-user gets no account.
const (
	UserNoModel        fault.Kind = "no-device-model"
	UserModelRevoked   fault.Kind = "device-model-revoked"
	UserRevoked        fault.Kind = "user-revoked"
	UserWrongBrand     fault.Kind = "user-wrong-brand"
	UserWrongAuthority fault.Kind = "user-wrong-authority"
	UserWrongSeries    fault.Kind = "user-wrong-series"
	UserWrongModel     fault.Kind = "user-wrong-model"
	UserWrongSerial    fault.Kind = "user-wrong-serial"
	UserNotYetValid    fault.Kind = "user-not-yet-valid"
	UserExpired        fault.Kind = "user-expired"
	UserAfterKey       fault.Kind = "user-after-key"
	UserBarred         fault.Kind = "user-barred"
	UserUnusable       fault.Kind = "user-unusable"
)

const userAuthority = "system-user-authority"

// SystemUser is a system-user assertion with its verdict. It holds no password hash.
type SystemUser struct {
	Email    string `json:"email"`
	Username string `json:"username"`
	Brand    string `json:"brand-id"`
	Since    string `json:"since"`
	Until    string `json:"until"`
	Eligible bool   `json:"eligible"`
	Reason   string `json:"reason"`
	// Kind, Facts and Hint are those of the refusal, if there is one.
	Kind  fault.Kind        `json:"kind,omitempty"`
	Facts map[string]string `json:"facts,omitempty"`
	Hint  string            `json:"hint,omitempty"`
	// Warnings are what somebody about to make the account should know.
	Warnings []string `json:"warnings,omitempty"`
}

// Refuse makes u ineligible.
func (u *SystemUser) Refuse(e *fault.Error) {
	u.Eligible, u.Warnings = false, nil
	u.Reason, u.Kind, u.Facts, u.Hint = e.Message, e.Kind, e.Facts, e.Hint
}

// Refusal is the answer to a request for an account for an ineligible u.
func (u *SystemUser) Refusal() *fault.Error {
	e := fault.Refuse(u.Kind, "cannot create user %s: %s", fault.Quote(u.Email), u.Reason)
	e.Facts, e.Hint = u.Facts, u.Hint
	return e
}

// UserRules judges system-users for one device.
type UserRules struct {
	View *trust.View
	// Brand, Model and Serial are the device's identity; empty where it has none.
	Brand, Model, Serial string
	// Bars are the revisions that an admin has barred, by the system-user's index.
	Bars map[string][]trust.PastRevision
}

// All judges every stored system-user, in order of email, the device's own brand first.
func (r UserRules) All() []SystemUser {
	users := []SystemUser{}
	for _, doc := range r.View.Find("system-user", nil) {
		u, _ := r.Judge(doc)
		users = append(users, u)
	}
	order := func(u SystemUser) string {
		if u.Brand == r.Brand {
			return ""
		}
		return u.Brand
	}
	slices.SortFunc(users, func(a, b SystemUser) int {
		return cmp.Or(cmp.Compare(a.Email, b.Email), cmp.Compare(order(a), order(b)))
	})
	return users
}

// Judge says whether the brand lets doc's user in, and if so gives the account's
// details. It does not know which accounts exist, nor whether the device is managed.
func (r UserRules) Judge(doc *schema.Doc) (SystemUser, *Login) {
	since, until := doc.Validity()
	u := SystemUser{
		Email: doc.Text("email"), Username: doc.Text("username"), Brand: doc.Text("brand-id"),
		Since: doc.Text("since"), Until: doc.Text("until"),
	}
	login, warnings, unusable := LoginOf(doc)
	if e := cmp.Or(r.checkScope(doc), r.checkKeyEnd(doc), r.checkBars(doc), r.checkPeriod(since, until), unusable); e != nil {
		u.Refuse(e)
		return u, nil
	}
	u.Eligible, u.Warnings = true, warnings
	u.Reason = "signed by " + doc.Authority() + " for this device, and valid until " + trust.Date(until)
	if clock := r.View.Clock; clock.Behind() {
		u.Warnings = append(u.Warnings, "the clock is behind, so its start is not checked, and its end only against the clock floor, "+trust.Date(clock.Floor))
	}
	return u, login
}

// DeviceModel returns the device's model, if users may rest on it.
func (r UserRules) DeviceModel() (*schema.Doc, *fault.Error) {
	if r.Model == "" {
		return nil, fault.Refuse(UserNoModel, "the device has no identity, and so no model").Next("set it with: assertd device set BRAND/MODEL[/SERIAL]")
	}
	ref := schema.ModelRef(r.Brand, r.Model)
	model := r.View.Get(ref)
	if model == nil {
		return nil, fault.Refuse(UserNoModel, "the device's %v is no longer stored", ref).Next("add it again with assertd ack")
	}
	if s := r.View.Standing(model); !s.Stands() {
		return nil, fault.Refuse(UserModelRevoked, "the device's model is %s: %s", s.Status, s.Reason).
			With("status", string(s.Status)).With("key", s.Key).Next("add a revision of the model that a valid key has signed")
	}
	return model, nil
}

func (r UserRules) checkScope(doc *schema.Doc) *fault.Error {
	model, e := r.DeviceModel()
	if e != nil {
		return e
	}
	if s := r.View.Standing(doc); !s.Stands() {
		return fault.Refuse(UserRevoked, "it is %s: %s", s.Status, s.Reason).
			With("status", string(s.Status)).With("key", s.Key).Next("ask the brand for a new revision, signed with a valid key")
	}
	return cmp.Or(
		userIsFor(UserWrongBrand, "brand", []string{doc.Text("brand-id")}, r.Brand),
		checkUserSigner(doc, model),
		r.checkModel(doc),
		r.checkSerial(doc.Headers.Get("serials").Strings()),
	)
}

func (r UserRules) checkModel(doc *schema.Doc) *fault.Error {
	return cmp.Or(
		userIsFor(UserWrongSeries, "series", doc.Headers.Get("series").Strings(), schema.Series),
		userIsFor(UserWrongModel, "model", doc.Headers.Get("models").Strings(), r.Model),
	)
}

// checkKeyEnd matters on a device whose clock is behind, where a key that has ended can still seem valid.
func (r UserRules) checkKeyEnd(doc *schema.Doc) *fault.Error {
	key := r.View.Get(schema.KeyRef(doc.SignKeyID()))
	if key == nil {
		return nil
	}
	since, _ := doc.Validity()
	if _, end := key.Validity(); !end.IsZero() && !since.Before(end) {
		return fault.Refuse(UserAfterKey, "it starts on %s, but its signing key ends on %s", trust.Date(since), trust.Date(end)).
			With("since", trust.Date(since)).With("key", key.Ref.Key).With("key-until", trust.Date(end)).
			Next("ask the brand for a new revision, signed with a key that is valid then")
	}
	return nil
}

// checkBars lets a bar lapse with the barred revision's signer, or a thief's highest revision would close the address for good.
func (r UserRules) checkBars(doc *schema.Doc) *fault.Error {
	for _, bar := range r.Bars[doc.Ref.Key] {
		if doc.Revision <= bar.Revision && !r.disowned(bar, doc) {
			return fault.Refuse(UserBarred, "revision %d and lower ones were barred on this device, by remove-user --bar", bar.Revision).
				With("barred", strconv.FormatInt(bar.Revision, 10)).Next("ask the brand for a higher revision")
		}
	}
	return nil
}

// userIsFor holds the device's value against those listed. An empty list allows any.
func userIsFor(kind fault.Kind, what string, listed []string, own string) *fault.Error {
	if len(listed) == 0 || slices.Contains(listed, own) {
		return nil
	}
	list := strings.Join(listed, ", ")
	return fault.Refuse(kind, "it is for %s %s, but this device's %[1]s is %[3]s", what, fault.Quote(list), fault.Quote(own)).
		With("allowed", list).With("device", own).Next("ask the brand for one that covers this device, which assertd device shows")
}

func checkUserSigner(doc, model *schema.Doc) *fault.Error {
	signer, delegates := doc.Authority(), model.Headers.Get(userAuthority)
	if model.Delegates(userAuthority, signer) {
		return nil
	}
	return fault.Refuse(UserWrongAuthority, "it is signed by %s, who is neither the brand nor in the model's system-user-authority", fault.Quote(signer)).
		With("authority-id", signer).With("system-user-authority", strings.Join(delegates.Strings(), ", ")).
		Next("have the brand sign it, or add a revision of the model that lists the signer")
}

func (r UserRules) checkSerial(listed []string) *fault.Error {
	if len(listed) == 0 {
		return nil
	}
	lacking := func(why string) *fault.Error {
		return fault.Refuse(UserWrongSerial, "it is for certain serials only, and %s", why).With("allowed", strings.Join(listed, ", ")).
			Next("add a valid serial assertion, and name it with: assertd device set BRAND/MODEL/SERIAL")
	}
	if r.Serial == "" {
		return lacking("this device has no serial")
	}
	serial := r.View.Get(schema.NewRef("serial", r.Brand, r.Model, r.Serial))
	if serial == nil {
		return lacking("this device's serial assertion is no longer stored")
	}
	if s := r.View.Standing(serial); !s.Stands() {
		return lacking("this device's serial is " + string(s.Status) + ": " + s.Reason)
	}
	return userIsFor(UserWrongSerial, "serial", listed, r.Serial)
}

// checkPeriod does not hold since against a clock that is behind. Every stick is newer than
// the floor of a device that has been offline, so that would shut the brand itself out.
func (r UserRules) checkPeriod(since, until time.Time) *fault.Error {
	clock := r.View.Clock
	now, source := trust.Date(clock.Now()), "the clock says"
	if clock.Behind() {
		source = "the clock floor is"
	}
	var e *fault.Error
	switch {
	case !clock.Now().Before(until):
		e = fault.Refuse(UserExpired, "it expired on %s, and %s %s", trust.Date(until), source, now).
			Next("ask the brand for a newer one; if that time is wrong, see assertd clock")
	case !since.Before(until):
		e = fault.Refuse(UserExpired, "it is valid at no time, as its since equals its until").Next("ask the brand for a newer one")
	case !clock.Behind() && clock.Now().Before(since):
		e = fault.Refuse(UserNotYetValid, "it is not yet valid: it starts on %s, and %s %s", trust.Date(since), source, now).
			Next("wait until then, or set the system clock if it is wrong")
	default:
		return nil
	}
	return e.With("since", trust.Date(since)).With("until", trust.Date(until)).With("now", now)
}
