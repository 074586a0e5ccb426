package trust

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/schema"
)

// KeyExpiring is the kind of a notice that a key is about to run out.
const KeyExpiring fault.Kind = "key-expiring"

// Recheck holds a stored assertion against its keys and its type's rule as they are
// now. It looks at neither the signature nor the clock. A status that does not stand is the error's kind.
func (v *View) Recheck(doc *schema.Doc) *fault.Error {
	if v.Roots.Get(doc.Ref) != nil {
		return nil
	}
	if s := v.Standing(doc); !s.Stands() {
		return fault.Refuse(fault.Kind(s.Status), "%s", s.Reason).With("key", s.Key)
	}
	if !doc.Type.NoAuthority {
		if err := v.signer(doc).checkFit(doc); err != nil {
			return err
		}
	}
	if err := doc.CheckRule(ruleView{v}); err != nil {
		return fault.From(err)
	}
	return nil
}

func (v *View) signer(doc *schema.Doc) *key { return v.key(schema.KeyRef(doc.SignKeyID())) }

// SignatureCheck returns the slow part of verifying doc, which may run on any goroutine.
func (v *View) SignatureCheck(doc *schema.Doc) func() *fault.Error {
	k := v.signer(doc)
	if k == nil {
		return func() *fault.Error { return checkWithoutKey(doc) }
	}
	return func() *fault.Error { return CheckSignature(k.Doc, doc) }
}

// ExpiryNotice remarks on an account-key that has run out or soon will; nil for any other.
func ExpiryNotice(accountKey *schema.Doc, clock Clock) *fault.Error {
	switch k := newKey(accountKey); {
	case k.neverValid():
		return k.refuse(KeyExpired, "%v is %s", k, k.validity())
	case k.endedBy(clock.Now()):
		return k.refuse(KeyExpired, "%v expired on %s; what it signed before then still stands", k, Date(k.until))
	case k.endedBy(clock.Now().Add(limits.ExpiryNotice)):
		return k.refuse(KeyExpiring, "%v expires on %s; after that, nothing signed with it can be added", k, Date(k.until))
	}
	return nil
}

// ruleView lets a database rule read a View.
type ruleView struct{ view *View }

func (r ruleView) Get(ref schema.Ref) (*schema.Doc, bool) {
	doc := r.view.Get(ref)
	return doc, doc != nil
}

func (r ruleView) Trusted(accountID string) bool { return r.view.Roots.Trusted(accountID) }

func (r ruleView) KeysOf(accountID string) []*schema.Doc {
	return r.view.Find("account-key", map[string]string{"account-id": accountID})
}
