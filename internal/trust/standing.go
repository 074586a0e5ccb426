package trust

import (
	"cmp"
	"fmt"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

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
	// Broken means that it fails another check, such as its key's constraints or its signer's authority.
	Broken Status = "broken"
)

// Standing is a status with its reason.
type Standing struct {
	Status Status `json:"status"`
	Reason string `json:"reason,omitempty"`
	// Key is the id of the key that the reason is about.
	Key string `json:"key,omitempty"`
	// Kind names the check that fails, where the status does not.
	Kind fault.Kind `json:"kind,omitempty"`
}

// Stands reports whether a decision may rest on the assertion.
func (s Standing) Stands() bool {
	return s.Status == TrustedRoot || s.Status == BuiltIn || s.Status == Valid || s.Status == Lapsed
}

// Fault returns why the assertion does not stand, or nil.
func (s Standing) Fault() *fault.Error {
	if s.Stands() {
		return nil
	}
	err := fault.Refuse(cmp.Or(s.Kind, fault.Kind(s.Status)), "%s", s.Reason)
	if s.Key != "" {
		return err.With("key", s.Key)
	}
	return err
}

// Standing says whether a built-in or stored assertion counts now. It is the only answer to that question.
//
// It counts if, at every link up to the present roots, the key covered the time of signing, the
// key's present constraints allow it, and the signer has the authority that the type demands.
// A prerequisite that only describes, such as an account, has no say. Signatures were checked on adding.
func (v *View) Standing(doc *schema.Doc) Standing {
	var stored time.Time
	if !doc.Type.Timestamped {
		stored = v.StoredAt(doc.Ref)
	}
	return v.StandingSince(doc, stored)
}

// StandingSince is Standing for an assertion that was stored at the given time, and may be stored no longer.
func (v *View) StandingSince(doc *schema.Doc, stored time.Time) Standing {
	switch {
	case v.Roots.IsTrusted(doc.Ref):
		return Standing{Status: TrustedRoot}
	case v.Roots.Get(doc.Ref) != nil:
		return Standing{Status: BuiltIn}
	}
	return v.standing(doc, signedAt(doc, stored))
}

// StandingOf says whether the signer of a remembered revision still stands. Its text
// is gone, so the signer's constraints and authority are held against like, of the same index.
func (v *View) StandingOf(s PastRevision, like *schema.Doc) Standing {
	switch {
	case s.Key == "": // format 1 kept no signers, and doubt must not let an older revision back in
		return Standing{Status: Valid}
	case like.Type.NoAuthority:
		_, chain := v.signingKey(s, like.Type.Name)
		return chain
	}
	return v.standing(like.SignedBy(s.Authority, s.Key), s.At)
}

func (v *View) standing(doc *schema.Doc, signed time.Time) Standing {
	signing := PastRevision{Key: doc.SignKeyID(), At: signed}
	if !doc.Type.NoAuthority {
		signing.Authority = doc.Authority()
	}
	k, chain := v.signingKey(signing, doc.PublicName())
	if !chain.Stands() {
		return chain
	}
	if !doc.Type.NoAuthority {
		if err := k.checkConstraints(doc); err != nil {
			return Standing{Status: Broken, Reason: err.Message, Key: k.Ref.Key, Kind: err.Kind}
		}
	}
	if authority := v.authority(doc); !authority.Stands() {
		return authority
	}
	return chain
}

// signingKey follows a signing up to the roots. what names the assertion, for the reason.
func (v *View) signingKey(s PastRevision, what string) (*key, Standing) {
	ref := schema.KeyRef(s.Key)
	k := v.key(ref)
	because := func(status Status, format string, args ...any) (*key, Standing) {
		return k, Standing{Status: status, Reason: fmt.Sprintf(format, args...), Key: s.Key}
	}
	switch {
	case k == nil && v.rememberedAsRevoked(ref, s.At):
		return because(Revoked, "%v was revoked, and is no longer stored", ref)
	case k == nil:
		return because(Unrooted, "%v is neither stored nor among the roots", ref)
	case s.Authority != "" && k.Text("account-id") != s.Authority:
		return because(Revoked, "the %v no longer belongs to the account that signed with it", k)
	case !k.covers(s.At):
		return because(Revoked, "%v is now %s, which does not cover %s, when it signed %s", k, k.validity(), Date(s.At), what)
	}
	switch above := v.keyStanding(k); {
	case !above.Stands() || above.Status == Lapsed:
		return k, above
	case k.endedBy(v.Clock.Now()):
		return because(Lapsed, "%v expired on %s, after it had signed", k, Date(k.until))
	}
	return k, Standing{Status: Valid}
}

func (v *View) keyStanding(k *key) Standing {
	s, known := v.standings[k.Ref]
	if !known {
		// Whoever meets this entry before it is replaced has come round in a circle.
		v.standings[k.Ref] = Standing{Status: Unrooted, Reason: fmt.Sprintf("%v vouches for itself, and is not among the roots", k), Key: k.Ref.Key}
		s = v.Standing(k.Doc)
		v.standings[k.Ref] = s
	}
	return s
}

// authority says whether doc's signer may say such a thing, by assertions that themselves stand.
func (v *View) authority(doc *schema.Doc) Standing {
	asked := &authorityView{view: v}
	err := doc.CheckSigner(asked)
	for _, source := range asked.sources {
		if s := v.Standing(source); !s.Stands() {
			s.Reason = fmt.Sprintf("its signer's authority rests on %v: %s", source.Ref, s.Reason)
			return s
		}
	}
	if err == nil {
		return Standing{Status: Valid}
	}
	e := fault.From(err)
	if asked.untrusted { // it passed when it was added, so the roots have changed
		return Standing{Status: Unrooted, Reason: fault.Quote(doc.Authority()) + ", who signed it, is no longer a trusted authority", Kind: e.Kind}
	}
	return Standing{Status: Broken, Reason: e.Message, Kind: e.Kind}
}

// authorityView lets a type's rule read a View, and notes what the rule went by.
type authorityView struct {
	view      *View
	sources   []*schema.Doc
	untrusted bool
}

func (a *authorityView) Get(ref schema.Ref) (*schema.Doc, bool) {
	doc := a.view.Get(ref)
	if doc != nil {
		a.sources = append(a.sources, doc)
	}
	return doc, doc != nil
}

func (a *authorityView) Trusted(accountID string) bool {
	a.untrusted = !a.view.Roots.Trusted(accountID)
	return !a.untrusted
}

// KeysOf gives none: that a key's name is free matters only when it is added.
func (*authorityView) KeysOf(string) []*schema.Doc { return nil }
