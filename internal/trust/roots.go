// Package trust decides whether assertions are to be believed: Batch for new ones, View for stored
// ones. It does no I/O; it takes a Source and a Clock. Start with View.Standing.
package trust

import (
	_ "embed"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// BadRoots is the kind of a trust file that cannot serve.
const BadRoots fault.Kind = "invalid-roots"

var (
	//go:embed roots/canonical.assert
	canonicalText string
	//go:embed roots/generic.assert
	genericText string
)

// Roots are the built-in assertions: believed without a check, and never superseded.
// Accounts in the trusted part are the trusted authorities; the predefined part has no such standing.
type Roots struct {
	docs    []*schema.Doc
	byRef   map[schema.Ref]*schema.Doc
	trusted map[schema.Ref]bool
}

// NewRoots trusts the given accounts and keys and, if withCanonical, those that assertd embeds.
func NewRoots(withCanonical bool, own []*schema.Doc) (*Roots, error) {
	r := &Roots{byRef: map[schema.Ref]*schema.Doc{}, trusted: map[schema.Ref]bool{}}
	var predefined []*schema.Doc
	if withCanonical {
		own, predefined = slices.Concat(embedded(canonicalText), own), embedded(genericText)
	}
	for _, doc := range own {
		if err := r.trust(doc); err != nil {
			err.Assertion = doc.PublicName()
			return nil, err
		}
	}
	for _, doc := range predefined {
		if r.byRef[doc.Ref] == nil {
			r.put(doc)
		}
	}
	return r, nil
}

func (r *Roots) trust(doc *schema.Doc) *fault.Error {
	earlier := r.byRef[doc.Ref]
	switch {
	case doc.Type.Name != "account" && doc.Type.Name != "account-key":
		return fault.Refuse(BadRoots, "only accounts and account-keys can be trusted as roots").
			Next("keep the root's account and key in the trust file, and add the rest with assertd ack")
	case earlier == nil || doc.Revision > earlier.Revision:
		r.put(doc)
		r.trusted[doc.Ref] = true
	case string(doc.Content()) != string(earlier.Content()):
		return fault.Refuse(BadRoots, "it is given twice, and the second (revision %d) is no newer than the first (revision %d)", doc.Revision, earlier.Revision).
			Next("keep only the newest revision")
	}
	return nil
}

func (r *Roots) put(doc *schema.Doc) {
	r.docs = append(slices.DeleteFunc(r.docs, func(d *schema.Doc) bool { return d.Ref == doc.Ref }), doc)
	r.byRef[doc.Ref] = doc
}

// embedded skips the decoding rules and signatures, which a test checks, to keep start-up short.
func embedded(text string) []*schema.Doc {
	docs, err := schema.LoadStream([]byte(text))
	if err != nil {
		panic(err)
	}
	return docs
}

// Get returns a built-in assertion, or nil.
func (r *Roots) Get(ref schema.Ref) *schema.Doc { return r.byRef[ref] }

// All returns the built-in assertions, trusted ones first.
func (r *Roots) All() []*schema.Doc { return r.docs }

// Find returns the built-in assertions that match.
func (r *Roots) Find(t *schema.Type, filter map[string]string) []*schema.Doc {
	var found []*schema.Doc
	for _, doc := range r.docs {
		if doc.Type == t && doc.Matches(filter) {
			found = append(found, doc)
		}
	}
	return found
}

// IsTrusted reports whether ref is in the trusted part.
func (r *Roots) IsTrusted(ref schema.Ref) bool { return r.trusted[ref] }

// Trusted reports whether the account is a trusted authority.
func (r *Roots) Trusted(accountID string) bool { return r.trusted[schema.AccountRef(accountID)] }
