package policy

import (
	"fmt"
	"slices"

	"github.com/assertd/assertd/internal/format/assertion"
)

// RuledOut means that an enforced validation set forbids the snap, or wants another revision.
const RuledOut Reason = "ruled-out"

// bySets holds the question against the enforced sets. It returns the one revision that they allow, if they name one, or a no.
func (a *GateAnswer) bySets(in *inquiry, enforced []SetName) (only int64, _ *Outcome) {
	var wanted demands
	for _, name := range enforced {
		// That a set leaves the snap alone is also something it has to prove.
		set, o := in.validationSet(name)
		if o != nil {
			o.Hint += fmt.Sprintf("; or stop enforcing it: assertd validate --monitor %s/%s", name.Account, name.Name)
			return 0, o
		}
		wanted.addSet(name.String(), set)
	}
	d := wanted.byID[a.ID]
	if d == nil {
		return 0, nil
	}
	for _, c := range d.claims {
		a.EnforcedBy = append(a.EnforcedBy, c.source)
	}
	m := d.merge()
	only, _ = assertion.ParseInt(m.revision)
	const next = "add a later sequence of the set that allows it; assertd validate --tracked shows what is enforced"
	switch {
	case m.invalid:
		return 0, no(RuledOut, "the enforced validation sets rule out every revision of %v: it is %s", a.Snap, d.said()).next(next)
	case m.revision != "" && a.Revision != 0 && a.Revision != only:
		return 0, no(RuledOut, "the enforced validation sets rule out revision %d of %v: it is %s", a.Revision, a.Snap, d.said()).next(next)
	}
	return only, nil
}

// narrow keeps, of what the gating snaps allow, the one revision that the enforced sets do.
func (a *GateAnswer) narrow(o *Outcome, only int64) *Outcome {
	if only == 0 || !o.OK {
		return o
	}
	if o.Reason != NotGated && !slices.Contains(a.Approved, only) {
		a.Approved = []int64{}
		return no(NoneApproved, "the enforced validation sets allow only revision %d of %v, which the snaps that gate it have not all approved", only, a.Snap)
	}
	a.Approved = []int64{only}
	return yes(Approved, "the enforced validation sets allow revision %d of %v, and no installed snap stands against it", only, a.Snap)
}
