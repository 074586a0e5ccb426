package policy

import (
	"fmt"
	"strings"
	"sync"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/limits"
)

// The reasons of Install and Connect.
const (
	Granted Reason = "granted"
	// NoRule and Unchecked let the action through, but are not grants.
	NoRule    Reason = "no-rule"
	Unchecked Reason = "unasserted-snap"
	// Denied means that a deny subrule holds; NotAllowed, that an allow subrule does not.
	Denied           Reason = "denied"
	NotAllowed       Reason = "not-allowed"
	ParallelInstance Reason = "parallel-instance"
	// NeedsSnapYAML means that the verdict hangs on a name, an attribute or a type that was only assumed.
	NeedsSnapYAML       Reason = "needs-snap-yaml"
	DifferentInterfaces Reason = "different-interfaces"
)

// Ruling is the answer for one plug, slot or connection.
type Ruling struct {
	Outcome
	Interface string `json:"interface"`
	// Plug and Slot are written SNAP:NAME.
	Plug string `json:"plug,omitempty"`
	Slot string `json:"slot,omitempty"`
	// Rule is nil if none applies.
	Rule *DecidingRule `json:"rule,omitempty"`
}

// DecidingRule says where the rule is, and what part of it decided.
type DecidingRule struct {
	// Declaration is snap-declaration or base-declaration.
	Declaration string `json:"declaration"`
	SnapName    string `json:"snap-name,omitempty"`
	Side        Side   `json:"side"`
	constraint.Verdict
}

// questionContext holds what all the rulings of one question share.
type questionContext struct {
	*inquiry
	question constraint.Question
	machine  Machine
	base     Base
	// device is read when the first rule needs it.
	device func() scope
	// baseAsked is set once the snaps' own declarations have been silent on something.
	baseAsked bool
	// yesOnGuess is set if a snap.yaml could turn some yes into a no.
	yesOnGuess bool
	// mismatches counts those found, listed or not.
	mismatches int
	// err is the first stored rule that could not be read.
	err error
}

func (in *inquiry) newContext(m Machine, q constraint.Question) (c *questionContext, err error) {
	c = &questionContext{inquiry: in, question: q, machine: m, device: sync.OnceValue(func() scope { return in.scope(m) })}
	if m.Base != nil {
		c.base, err = m.Base()
	}
	return c, err
}

// place is one side of a declaration.
type place struct {
	rulebook
	side Side
}

// decider asks one rule.
type decider func(*constraint.Rule, *constraint.Case) constraint.Verdict

// rule lets the first rule found decide alone. subject completes "the installation of".
func (c *questionContext) rule(r *Ruling, subject string, places []place, asked constraint.Case, decide decider) *Outcome {
	for _, p := range places {
		if p.doc == nil {
			continue
		}
		c.baseAsked = c.baseAsked || p.doc == c.base.doc
		// Its silence counts as much as its word.
		if !p.adopted {
			if o := c.rely(p.doc); o != nil {
				return o
			}
		}
		read := p.on(p.side)[r.Interface]
		if read == nil {
			continue
		}
		rule, err := read()
		if err != nil {
			c.err = err
			return no(NotAllowed, "%v", err)
		}
		return c.apply(r, p, fmt.Sprintf("the %v of %s", c.question, subject), asked, func(asked *constraint.Case) constraint.Verdict { return decide(rule, asked) })
	}
	return yes(NoRule, "no rule applies to the %v of %s; that is not a grant", c.question, subject)
}

// apply gives the word of the rule that was found at p.
func (c *questionContext) apply(r *Ruling, p place, action string, asked constraint.Case, decide func(*constraint.Case) constraint.Verdict) *Outcome {
	with := func(d *constraint.Device, lean constraint.Lean) constraint.Verdict {
		asked.System, asked.Lean = c.system(d), lean
		return decide(&asked)
	}
	// A yes has to hold both with and without the word of a model or store that does not stand.
	s := c.device()
	verdict := with(s.claimed, constraint.AsGuessed)
	if verdict.Allowed && s.doubt != nil && !with(s.proven, constraint.AsGuessed).Allowed {
		return s.doubt
	}
	if c.mismatches += len(verdict.Mismatches); c.mismatches > limits.Mismatches {
		verdict.Mismatches = nil
	}
	r.Rule = &DecidingRule{p.doc.Type.Name, snapOf(p.doc).Name, p.side, verdict}
	rule := r.Rule.describe(r.Interface, p.adopted)
	// hangs is whether some snap.yaml could turn the verdict round.
	hangs := false
	if asked.Plug.Guessed.Attributes || asked.Slot.Guessed.Attributes {
		hangs = with(s.claimed, constraint.TowardsYes).Allowed != with(s.claimed, constraint.TowardsNo).Allowed
	}
	// A yes to a plug that the asker named stands, for that plug as it was described.
	madeUp := c.question == constraint.Installation && (asked.Plug.Guessed.Name || asked.Slot.Guessed.Name)
	c.yesOnGuess = c.yesOnGuess || hangs && verdict.Allowed && !madeUp
	switch {
	case hangs && (madeUp || !verdict.Allowed):
		return no(NeedsSnapYAML, "%s depends on what only a snap.yaml can say, under %s", action, rule).
			next("in place of the snap's name, give its snap.yaml, its .snap file or its directory")
	case verdict.Allowed:
		return yes(Granted, "%s is granted by %s", action, rule)
	case strings.HasPrefix(verdict.Subrule, "deny-"):
		return no(Denied, "%s is denied by %s", action, rule)
	}
	return no(NotAllowed, "%s is not allowed by %s", action, rule)
}

func (c *questionContext) system(d *constraint.Device) constraint.System {
	release := c.machine.Release
	return constraint.System{Classic: release.Classic(), ID: release.ID, VariantID: release.VariantID, Device: d}
}

func (d *DecidingRule) describe(iface string, adopted bool) string {
	where := "the base-declaration"
	if d.SnapName != "" {
		where = "the snap-declaration of " + fault.Quote(d.SnapName)
	} else if adopted {
		where = "the adopted base-declaration"
	}
	subrule := d.Subrule
	if d.Alternative > 0 {
		subrule += fmt.Sprintf(", alternative %d", d.Alternative)
	}
	return fmt.Sprintf("the %s rule for %s in %s (%s)", d.Side, iface, where, subrule)
}
