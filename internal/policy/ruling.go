package policy

import (
	"fmt"
	"strings"

	"github.com/assertd/assertd/internal/constraint"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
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

// court holds what all the rulings of one question share.
type court struct {
	*inquiry
	question constraint.Question
	machine  Machine
	base     rulebook
}

func (in *inquiry) court(m Machine, q constraint.Question) (*court, error) {
	base, err := readRules(in.Get(schema.NewRef("base-declaration", schema.Series)))
	return &court{in, q, m, base}, err
}

// place is one side of a declaration.
type place struct {
	rulebook
	side Side
}

// rule lets the first rule found decide alone. subject completes "the installation of".
func (c *court) rule(r *Ruling, subject string, places []place, decide func(*constraint.Rule, constraint.System) constraint.Verdict) *Outcome {
	for _, p := range places {
		if p.doc == nil {
			continue
		}
		// Its silence counts as much as its word.
		if o := c.rely(p.doc); o != nil {
			return o
		}
		rule := p.on(p.side)[r.Interface]
		if rule == nil {
			continue
		}
		s := c.scope(c.machine)
		// A yes has to hold both with and without the word of a model or store that does not stand.
		verdict := decide(rule, c.system(s.claimed))
		if verdict.Allowed && s.doubt != nil && !decide(rule, c.system(s.proven)).Allowed {
			return s.doubt
		}
		r.Rule = &DecidingRule{p.doc.Type.Name, snapOf(p.doc).Name, p.side, verdict}
		return r.Rule.outcome(r.Interface, fmt.Sprintf("the %v of %s", c.question, subject))
	}
	return yes(NoRule, "no rule applies to the %v of %s; that is not a grant", c.question, subject)
}

func (c *court) system(d *constraint.Device) constraint.System {
	release := c.machine.Release
	return constraint.System{Classic: release.Classic(), ID: release.ID, VariantID: release.VariantID, Device: d}
}

func (d *DecidingRule) outcome(iface, action string) *Outcome {
	where := "the base-declaration"
	if d.SnapName != "" {
		where = "the snap-declaration of " + fault.Quote(d.SnapName)
	}
	subrule := d.Subrule
	if d.Alternative > 0 {
		subrule += fmt.Sprintf(", alternative %d", d.Alternative)
	}
	rule := fmt.Sprintf("the %s rule for %s in %s (%s)", d.Side, iface, where, subrule)
	switch {
	case d.Allowed:
		return yes(Granted, "%s is granted by %s", action, rule)
	case strings.HasPrefix(d.Subrule, "deny-"):
		return no(Denied, "%s is denied by %s", action, rule)
	}
	return no(NotAllowed, "%s is not allowed by %s", action, rule)
}
