package policy

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// The reasons of Gate.
const (
	NotGated          Reason = "not-gated"
	Approved          Reason = "approved"
	NoValidation      Reason = "no-validation"
	ValidationRevoked Reason = "validation-revoked"
	// NotByPublisher means that the gating snap has changed hands since the validation was signed.
	NotByPublisher Reason = "not-by-publisher"
	NoneApproved   Reason = "none-approved"
)

// GateQuestion asks whether Snap may refresh to Revision or, if that is 0, to which revisions it may.
type GateQuestion struct {
	Snap     string `json:"snap"`
	Revision int64  `json:"revision,omitempty"`
	// Installed has names or ids. It may be empty, but not nil: forgetting it would lift every gate.
	Installed []string `json:"installed"`
	// Enforced is the database's to say, not the caller's.
	Enforced []SetName `json:"-"`
}

// GateAnswer says who gates a snap, and what they have approved.
type GateAnswer struct {
	Answer
	Snap
	Revision int64        `json:"revision,omitempty"`
	GatedBy  []GatingSnap `json:"gated-by"`
	// Approved has the revisions, of those asked about, that every gating snap approves.
	Approved []int64 `json:"approved"`
	// Undeclared has the installed snaps that were taken as unasserted.
	Undeclared []string `json:"undeclared"`
	// EnforcedBy has the enforced validation sets that list the snap.
	EnforcedBy []string `json:"enforced-by,omitempty"`
}

// GatingSnap is an installed snap whose refresh-control lists the snap in question.
type GatingSnap struct {
	Snap
	Validations []Validation `json:"validations"`
}

// Validation is what a gating snap says about one revision.
type Validation struct {
	Revision int64 `json:"revision"`
	Outcome
}

// Gate decides a refresh from the enforced validation sets, refresh-control and validations.
func Gate(v *trust.View, q GateQuestion) (*GateAnswer, error) {
	if q.Installed == nil || q.Revision < 0 {
		return nil, fault.Usage("the question needs the list of installed snaps, and a revision from 1 if any")
	}
	in := inquire(v)
	declaration, err := in.declaration(q.Snap)
	if err != nil {
		return nil, err
	}
	a := &GateAnswer{Revision: q.Revision, GatedBy: []GatingSnap{}, Approved: []int64{}, Undeclared: []string{}}
	o := in.declared(q.Snap, declaration)
	if o == nil {
		a.Snap = snapOf(declaration)
		if o, err = a.findGates(in, q.Installed); err != nil {
			return nil, err
		}
	}
	var only int64
	if o == nil {
		only, o = a.bySets(in, q.Enforced)
	}
	if o == nil {
		o = a.narrow(a.decide(), only)
	}
	a.Answer = in.answer(o)
	return a, nil
}

// findGates returns a no if it cannot tell who gates the snap.
func (a *GateAnswer) findGates(in *inquiry, installed []string) (doubt *Outcome, err error) {
	seen, asked := map[schema.Ref]bool{}, map[string]bool{}
	for _, name := range installed {
		if asked[name] {
			continue
		}
		asked[name] = true
		declaration, err := in.declaration(name)
		switch {
		case err != nil:
			return nil, err
		case declaration == nil:
			a.Undeclared = append(a.Undeclared, name)
		case !seen[declaration.Ref]:
			seen[declaration.Ref] = true
			// That a snap gates nothing is also something its declaration has to prove.
			doubt = cmp.Or(doubt, in.rely(declaration))
			if a.controlledBy(declaration) {
				a.GatedBy = append(a.GatedBy, GatingSnap{snapOf(declaration), a.validations(in, declaration)})
			}
		}
	}
	if len(a.Undeclared) == 0 {
		return doubt, nil
	}
	in.note("no snap-declaration is known for %s: taken as unasserted, and so as gating nothing", strings.Join(a.Undeclared, ", "))
	// The store revokes a snap by emptying its name, so it may be one of those that no name led to.
	for _, nameless := range in.declarationsNamed("") {
		if !seen[nameless.Ref] && a.controlledBy(nameless) {
			in.cite(nameless)
			return no(SnapRevoked, "%v is gated by the revoked snap %v, which has lost its name and may be among those installed", a.Snap, snapOf(nameless)).
				next("give the installed snaps by id, and leave out unasserted ones"), nil
		}
	}
	return doubt, nil
}

func (a *GateAnswer) controlledBy(declaration *schema.Doc) bool {
	return slices.Contains(declaration.Headers.Get("refresh-control").Strings(), a.ID)
}

func (a *GateAnswer) validations(in *inquiry, gating *schema.Doc) []Validation {
	by, all := snapOf(gating), []Validation{}
	for _, doc := range in.Find("validation", map[string]string{"series": schema.Series, "snap-id": by.ID, "approved-snap-id": a.ID}) {
		revision := header.Int(doc.Headers.Get("approved-snap-revision"))
		if a.Revision != 0 && revision != a.Revision {
			continue
		}
		o := in.rely(doc)
		switch {
		case o != nil:
		case doc.Text("revoked") == "true":
			o = no(ValidationRevoked, "%v has revoked its validation of revision %d of %v", by, revision, a.Snap)
		default:
			o = yes(Approved, "%v has validated revision %d of %v", by, revision, a.Snap)
		}
		all = append(all, Validation{revision, *o})
	}
	if a.Revision != 0 && len(all) == 0 {
		o := no(NoValidation, "no validation by %v approves revision %d of %v", by, a.Revision, a.Snap).
			next("if its publisher has signed one, add it with assertd ack")
		return []Validation{{a.Revision, *o}}
	}
	slices.SortFunc(all, func(x, y Validation) int { return cmp.Compare(x.Revision, y.Revision) })
	return all
}

func (a *GateAnswer) decide() *Outcome {
	if len(a.GatedBy) == 0 {
		return yes(NotGated, "no installed snap gates %v, so it may refresh to any revision", a.Snap)
	}
	var (
		approvals = map[int64]int{}
		refusal   *Outcome
	)
	for _, gating := range a.GatedBy {
		for _, v := range gating.Validations {
			if v.OK {
				approvals[v.Revision]++
			} else if refusal == nil || v.Reason == ValidationRevoked {
				refusal = &v.Outcome
			}
		}
	}
	maps.DeleteFunc(approvals, func(_ int64, n int) bool { return n < len(a.GatedBy) })
	a.Approved = slices.AppendSeq(a.Approved, maps.Keys(approvals))
	slices.Sort(a.Approved)
	switch {
	case len(a.Approved) > 0:
		return yes(Approved, "every snap that gates %v approves revision %s", a.Snap, header.Choice(decimals(a.Approved)))
	case a.Revision != 0:
		return refusal
	}
	return no(NoneApproved, "no revision of %v is approved by every snap that gates it", a.Snap)
}

func decimals(numbers []int64) []string {
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = decimal(n)
	}
	return words
}

func decimal(n int64) string { return strconv.FormatInt(n, 10) }
