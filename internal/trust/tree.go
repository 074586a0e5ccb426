package trust

import (
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// Explanation is the chains of some assertions, those that fail first.
type Explanation struct {
	// OK covers the omitted trees too.
	OK      bool    `json:"ok"`
	Trees   []*Link `json:"trees"`
	Omitted int     `json:"omitted"`
}

// Link is one assertion in a tree, with what it rests on.
type Link struct {
	// Role is what the link is to the one above.
	Role      Role   `json:"role,omitempty"`
	Assertion string `json:"assertion"`
	Type      string `json:"type"`
	Revision  int64  `json:"revision"`
	Standing
	AccountKey *KeyFacts `json:"account-key,omitempty"`
	// Repeated means that its needs are listed earlier in this tree; Cut, that it lies too deep for them to be.
	Repeated bool    `json:"repeated,omitempty"`
	Cut      bool    `json:"cut,omitempty"`
	Needs    []*Link `json:"needs"`
}

// KeyFacts describes an account-key.
type KeyFacts struct {
	ID    string `json:"public-key-sha3-384"`
	Name  string `json:"name"`
	Owner string `json:"account-id"`
	// Username is the owner's, if that account is known and has one.
	Username string `json:"username,omitempty"`
	Since    string `json:"since"`
	Until    string `json:"until,omitempty"`
	// State is current, not-yet-valid, expired or revoked. It is about the key's dates; the link's status is about who signed it.
	State string `json:"state"`
}

// Explainer gathers assertions, and draws a bounded number of them.
type Explainer struct {
	view *View
	// refusals are those of a batch that is drawn as if it were stored.
	refusals map[*schema.Doc]*fault.Error

	sound, unsound []*schema.Doc
	count          int
}

// Explainer returns one for built-in and stored assertions.
func (v *View) Explainer() *Explainer { return &Explainer{view: v} }

// Add asks for doc's tree.
func (e *Explainer) Add(doc *schema.Doc) { e.add(doc, e.view.Standing(doc).Stands()) }

func (e *Explainer) add(doc *schema.Doc, sound bool) {
	list := &e.unsound
	if sound {
		list = &e.sound
	}
	if e.count++; len(*list) < limits.Trees {
		*list = append(*list, doc)
	}
}

// Explanation draws what was added.
func (e *Explainer) Explanation() *Explanation {
	docs := slices.Concat(e.unsound, e.sound)
	result := &Explanation{OK: len(e.unsound) == 0, Trees: make([]*Link, min(len(docs), limits.Trees))}
	for i := range result.Trees {
		result.Trees[i] = e.draw(docs[i], map[schema.Ref]bool{}, 1)
	}
	result.Omitted = e.count - len(result.Trees)
	return result
}

func (e *Explainer) draw(doc *schema.Doc, drawn map[schema.Ref]bool, depth int) *Link {
	link := e.describe(doc)
	switch {
	case link.Status == TrustedRoot || link.Status == BuiltIn:
	case drawn[doc.Ref]:
		link.Repeated = true
	case depth == limits.TreeDepth:
		link.Cut = true
	default:
		drawn[doc.Ref] = true
		for _, need := range Needs(doc) {
			below := &Link{Assertion: need.Ref.String(), Type: need.Ref.Type, Standing: Standing{Status: Missing}, Needs: []*Link{}}
			if needed := e.view.Get(need.Ref); needed != nil {
				below = e.draw(needed, drawn, depth+1)
			}
			below.Role = need.Role
			link.Needs = append(link.Needs, below)
		}
	}
	return link
}

func (e *Explainer) describe(doc *schema.Doc) *Link {
	link := &Link{Assertion: doc.Label(), Type: doc.Type.Name, Revision: doc.Revision, Needs: []*Link{}}
	switch err := e.refusals[doc]; {
	case err == nil:
		link.Standing = e.view.Standing(doc)
	case err.Kind == UnsoundSupport:
		link.Standing = Standing{Status: Unrooted, Reason: err.Message}
	default:
		link.Standing = Standing{Status: Broken, Reason: err.Message, Kind: err.Kind}
	}
	if doc.Type.Name == "account-key" {
		link.AccountKey = e.view.KeyFacts(doc)
	}
	return link
}

// KeyFacts describes an account-key.
func (v *View) KeyFacts(accountKey *schema.Doc) *KeyFacts {
	k := newKey(accountKey)
	facts := &KeyFacts{ID: k.Ref.Key, Name: k.Text("name"), Owner: k.Text("account-id"), Since: Date(k.since), State: "current"}
	if owner := v.Get(schema.AccountRef(facts.Owner)); owner != nil {
		facts.Username = owner.Text("username")
	}
	if !k.until.IsZero() {
		facts.Until = Date(k.until)
	}
	switch {
	case k.neverValid():
		facts.State = "revoked"
	case k.endedBy(v.Clock.Now()):
		facts.State = "expired"
	case k.checkClock(v.Clock) != nil:
		facts.State = "not-yet-valid"
	}
	return facts
}
