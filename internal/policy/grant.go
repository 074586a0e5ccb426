package policy

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Access says how the grant of an account stands.
type Access string

// The states of a grant.
const (
	InForce Access = "in-force"
	// Doubtful means that it cannot be confirmed, but nothing signed speaks against it.
	Doubtful Access = "doubtful"
	// Withdrawn means that there is signed evidence that it has gone.
	Withdrawn Access = "withdrawn"
)

// Grant is the system-user that an account was made from, or last brought in line with.
type Grant struct {
	// Doc is nil if it is not known.
	Doc    *schema.Doc
	Stored time.Time
	// Model is the device's at the time.
	Model string
}

// Witness is the revision of an assertion that shows a grant to have gone.
type Witness struct {
	Type     string `json:"type"`
	Index    string `json:"index"`
	Revision int64  `json:"revision"`
}

// Review is the verdict on a grant.
type Review struct {
	Access Access
	Remark string
	// Witness is set if the grant is withdrawn.
	Witness Witness
	// Superseded means that a higher revision has had a say since, so the grant cannot simply come back.
	Superseded bool
	// Successor is the stored system-user that may take the grant's place, if an admin or a stick asks for that.
	Successor *schema.Doc
}

// Review judges the grant of the account that email has under username.
func (r UserRules) Review(g Grant, email, username string) Review {
	brand, signer := r.Brand, r.Brand
	review := Review{Access: Doubtful, Remark: "the system-user that it was made from is not known"}
	if g.Doc != nil {
		brand, signer = g.Doc.Text("brand-id"), g.Doc.Authority()
		review = r.reviewAlone(g)
	}
	ref := schema.NewRef("system-user", brand, email)
	mayChange := func(account string) bool { return account == brand || account == signer }
	fallen := g.Doc == nil || review.Access == Withdrawn || !r.View.StandingSince(g.Doc, g.Stored).Stands()
	if g.Doc != nil {
		r.reviewHistory(&review, g.Doc, mayChange)
	}
	stored := r.View.Get(ref)
	switch {
	case stored == nil:
		review.Remark = cmp.Or(review.Remark, "its system-user is no longer stored")
	case g.Doc != nil && string(stored.Content()) == string(g.Doc.Content()):
	case !mayChange(stored.Authority()):
		review.Remark = cmp.Or(review.Remark, fmt.Sprintf("the stored system-user is signed by %s, who has no say over this account", fault.Quote(stored.Authority())))
	case (fallen || stored.Revision > g.Doc.Revision) && r.View.Standing(stored).Stands():
		r.reviewNewer(&review, g, stored, username)
	}
	return review
}

// reviewAlone judges a grant by its own chain and scope.
func (r UserRules) reviewAlone(g Grant) Review {
	doc := g.Doc
	chain := r.View.StandingSince(doc, g.Stored)
	if r.revoked(chain) {
		return r.withdrawn(schema.KeyRef(chain.Key), chain.Reason)
	}
	if e := r.checkKeyEnd(doc); e != nil && r.View.Roots.Get(schema.KeyRef(doc.SignKeyID())) == nil {
		return r.withdrawn(schema.KeyRef(doc.SignKeyID()), e.Message)
	}
	if trust.PastRevisionOf(doc, g.Stored).Void {
		return r.withdrawn(doc.Ref, "its system-user is valid at no time")
	}
	if ref, why := r.dropped(doc, doc.Authority(), g.Model); why != "" {
		return r.withdrawn(ref, why)
	}
	if !chain.Stands() {
		return Review{Access: Doubtful, Remark: fmt.Sprintf("its system-user is %s: %s", chain.Status, chain.Reason)}
	}
	model, e := r.DeviceModel()
	if e == nil {
		e = cmp.Or(checkUserSigner(doc, model), r.checkCovers(doc))
	}
	if e != nil {
		return Review{Access: Doubtful, Remark: e.Message}
	}
	return Review{Access: InForce, Remark: chain.Reason}
}

// revoked reports whether a signed revision of a key is what brings an assertion down. A root's dates are nobody's signed word.
func (r UserRules) revoked(s trust.Standing) bool {
	return (s.Status == trust.Revoked || s.Kind == trust.KeyConstrained) && r.View.Roots.Get(schema.KeyRef(s.Key)) == nil
}

// dropped says which signed assertion has ended a delegate's authority under the brand's model, and how.
func (r UserRules) dropped(user *schema.Doc, signer, modelName string) (by schema.Ref, why string) {
	brand := user.Text("brand-id")
	model := r.View.Get(schema.ModelRef(brand, modelName))
	if signer == brand || signer == "" || model == nil {
		return by, ""
	}
	switch s := r.View.Standing(model); {
	case r.revoked(s):
		return schema.KeyRef(s.Key), "the model that let " + fault.Quote(signer) + " sign it is revoked: " + s.Reason
	case s.Stands() && !model.Delegates(userAuthority, signer):
		return model.Ref, "the model no longer lists its signer, " + fault.Quote(signer) + ", in " + userAuthority
	}
	return by, ""
}

// disowned reports whether there is signed evidence against the signer of a remembered revision of like.
func (r UserRules) disowned(s trust.PastRevision, like *schema.Doc) bool {
	_, why := r.dropped(like, s.Authority, r.Model)
	return why != "" || r.revoked(r.View.StandingOf(s, like))
}

// checkCovers holds doc's scope against the identity, whether or not the identity's assertions stand.
func (r UserRules) checkCovers(doc *schema.Doc) *fault.Error {
	return cmp.Or(
		userIsFor(UserWrongBrand, "brand", []string{doc.Text("brand-id")}, r.Brand),
		r.checkModel(doc),
		userIsFor(UserWrongSerial, "serial", doc.Headers.Get("serials").Strings(), r.Serial),
	)
}

// reviewHistory finds a withdrawal that has since been replaced or forgotten.
func (r UserRules) reviewHistory(review *Review, grant *schema.Doc, mayChange func(string) bool) {
	for _, s := range r.View.History(grant.Ref) {
		if s.Revision <= grant.Revision || !mayChange(s.Authority) || r.disowned(s, grant) {
			continue
		}
		if s.Void && review.Access != Withdrawn && r.View.StandingOf(s, grant).Stands() {
			*review = Review{
				Access: Withdrawn, Witness: Witness{grant.Ref.Type, grant.Ref.Key, s.Revision},
				Remark: fmt.Sprintf("revision %d of its system-user withdrew it", s.Revision),
			}
		}
		review.Superseded = true
	}
}

// reviewNewer takes in a revision that stands, from a signer who may change the grant.
func (r UserRules) reviewNewer(review *Review, g Grant, newer *schema.Doc, username string) {
	verdict, _ := r.Judge(newer)
	lead := fmt.Sprintf("revision %d of its system-user", newer.Revision)
	elsewhere := r.checkCovers(newer)
	switch {
	case verdict.Eligible && verdict.Username == username:
		review.Successor = newer
		review.Remark = cmp.Or(review.Remark, lead+" waits for users sync --update")
	case review.Access == Withdrawn:
	case trust.PastRevisionOf(newer, time.Time{}).Void:
		review.Access, review.Witness, review.Remark = Withdrawn, r.witness(newer.Ref), lead+" withdrew it"
	// If the grant does not cover the device either, it is the identity that has changed.
	case elsewhere != nil && (g.Doc == nil || r.checkCovers(g.Doc) == nil):
		review.Access, review.Witness, review.Remark = Withdrawn, r.witness(newer.Ref), lead+" no longer covers this device: "+elsewhere.Message
	case verdict.Eligible:
		review.Remark = cmp.Or(review.Remark, lead+" is for another username, "+fault.Quote(verdict.Username))
	default:
		review.Remark = cmp.Or(review.Remark, lead+" cannot be used: "+verdict.Reason)
	}
}

func (r UserRules) withdrawn(by schema.Ref, why string) Review {
	return Review{Access: Withdrawn, Remark: why, Witness: r.witness(by)}
}

func (r UserRules) witness(ref schema.Ref) Witness {
	w := Witness{Type: ref.Type, Index: ref.Key}
	if history := r.View.History(ref); len(history) > 0 {
		w.Revision = history[len(history)-1].Revision
	}
	return w
}

// Remembers reports whether the database still knows of w, or of something later. If not,
// it is an older copy, and that it sees nothing against a grant is no reason to unlock an account.
func (r UserRules) Remembers(w Witness) bool {
	return w.Type == "" || slices.ContainsFunc(r.View.History(schema.Ref{Type: w.Type, Key: w.Index}), func(s trust.PastRevision) bool {
		return s.Revision >= w.Revision
	})
}
