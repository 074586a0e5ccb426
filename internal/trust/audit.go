package trust

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// KeyExpiring is the kind of a notice that a key is about to run out.
const KeyExpiring fault.Kind = "key-expiring"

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

// Lacks names a prerequisite of doc that is no longer there. doc may stand all the same, but nothing new can rest on it.
func (v *View) Lacks(doc *schema.Doc) *fault.Error {
	for _, need := range Needs(doc) {
		if need.Role != SigningKey && !v.has(need.Ref) {
			return fault.Refuse(schema.MissingPrerequisite, "it needs %v, which is not known", need.Ref).With("missing", need.Ref.String())
		}
	}
	return nil
}

func (v *View) has(ref schema.Ref) bool {
	if !v.present[ref] && v.Get(ref) != nil {
		v.present[detach(ref)] = true
	}
	return v.present[ref]
}
