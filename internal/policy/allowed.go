package policy

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
)

// InstallQuestion asks whether a snap may be installed with its plugs and slots.
type InstallQuestion struct {
	Party
	// Plugs and Slots map names to interfaces, which may be empty. With neither, the question is about
	// all those of the snap.yaml or, without one, about the interfaces that the snap's declaration names.
	Plugs map[string]string `json:"plugs,omitempty"`
	Slots map[string]string `json:"slots,omitempty"`
	// RequireGrant makes a no of what no rule grants.
	RequireGrant bool `json:"require-grant,omitempty"`
}

// ConnectQuestion asks whether a plug may be connected to a slot.
type ConnectQuestion struct {
	Auto bool `json:"auto,omitempty"`
	// Interface is needed only if neither a snap.yaml nor the plug's name tells.
	Interface    string        `json:"interface,omitempty"`
	Plug         ConnectionEnd `json:"plug"`
	Slot         ConnectionEnd `json:"slot"`
	RequireGrant bool          `json:"require-grant,omitempty"`
}

// ConnectionEnd is a plug or slot of a snap. Without a name, it is the one that has the interface.
type ConnectionEnd struct {
	Party
	Name string `json:"name,omitempty"`
}

// AllowedAnswer is what the plug and slot rules say.
type AllowedAnswer struct {
	Answer
	// Granted means that a rule allows each part. OK also holds where there is no rule.
	Granted bool     `json:"granted"`
	Rulings []Ruling `json:"rulings"`
	// Base says which base-declaration was in force, whether or not it came to be asked.
	Base BaseSource `json:"base-declaration"`
}

// Install decides whether each plug and slot of a snap passes.
func Install(v *trust.View, m Machine, q InstallQuestion) (*AllowedAnswer, error) {
	if q.Snap == "" && q.Manifest == nil {
		return nil, fault.Usage("the question names no snap")
	}
	c, err := inquire(v).newContext(m, constraint.Installation)
	if err != nil {
		return nil, err
	}
	p, o, err := c.party(q.Party)
	if o != nil || err != nil {
		return c.refuse(o, err)
	}
	madeUp := len(q.Plugs)+len(q.Slots) == 0 && p.manifest == nil
	if madeUp {
		c.note("with no plug or slot named, the interfaces that the snap's declaration names were checked")
	}
	if len(q.Plugs)+len(q.Slots) == 0 {
		q.Plugs, q.Slots = p.everything(PlugSide), p.everything(SlotSide)
	}
	if n := len(q.Plugs) + len(q.Slots); n > limits.Endpoints {
		return nil, fault.Refuse(fault.TooLarge, "the question is about %d plugs and slots, over the limit of %d", n, limits.Endpoints).
			With("limit", strconv.Itoa(limits.Endpoints)).Next("name some of them at a time")
	}
	rulings := []Ruling{}
	for _, side := range []Side{SlotSide, PlugSide} {
		asked := onSide(side, q.Plugs, q.Slots)
		for _, name := range slices.Sorted(maps.Keys(asked)) {
			end, err := p.end(side, name, asked[name])
			if err != nil {
				return nil, err
			}
			end.Guessed.Name = madeUp && !p.system
			rulings = append(rulings, c.install(p, side, end))
		}
	}
	return c.conclude(sumUp(p.Snap, rulings), rulings, q.RequireGrant)
}

func (p *party) everything(s Side) map[string]string {
	names := maps.Keys(p.on(s))
	if p.manifest != nil {
		names = maps.Keys(p.endpoints(s))
	}
	all := map[string]string{}
	for name := range names {
		all[name] = ""
	}
	return all
}

func (c *questionContext) install(p *party, side Side, end constraint.End) Ruling {
	r, label := Ruling{Interface: end.Interface}, p.Name+":"+end.Name
	*onSide(side, &r.Plug, &r.Slot) = label
	subject := "the " + string(side) + " " + fault.Quote(label)
	if p.unasserted && side == PlugSide {
		r.Outcome = *yes(Unchecked, "the installation of %s is not checked, as the snap is unasserted; that is not a grant", subject)
		return r
	}
	var asked constraint.Case
	*onSide(side, &asked.Plug, &asked.Slot) = end
	r.Outcome = *c.rule(&r, subject, []place{{p.rulebook, side}, {c.base.rulebook, side}}, asked, func(rule *constraint.Rule, asked *constraint.Case) constraint.Verdict {
		if p.unasserted {
			return rule.DecideUnasserted(asked)
		}
		return rule.Decide(constraint.Installation, asked)
	})
	return r
}

func sumUp(snap Snap, rulings []Ruling) *Outcome {
	var refused, open, ungranted []*Outcome
	for i := range rulings {
		switch o := &rulings[i].Outcome; {
		case o.Reason == NeedsSnapYAML:
			open = append(open, o)
		case !o.OK:
			refused = append(refused, o)
		case o.Reason != Granted:
			ungranted = append(ungranted, o)
		}
	}
	switch {
	case len(refused) > 0:
		return refused[0]
	case len(open) > 0:
		return open[0]
	case len(rulings) == 0:
		return yes(NoRule, "no rule applies to the installation of %v, for want of plugs and slots; that is not a grant", snap)
	case len(rulings) == 1:
		return &rulings[0].Outcome
	case len(ungranted) == 0:
		return yes(Granted, "the installation of %v is granted for each of %d plugs and slots", snap, len(rulings))
	}
	return yes(ungranted[0].Reason, "nothing forbids the installation of %v, but no rule applies to %d of %d plugs and slots; that is not a grant",
		snap, len(ungranted), len(rulings))
}

// Connect decides one connection, manual or automatic.
func Connect(v *trust.View, m Machine, q ConnectQuestion) (*AllowedAnswer, error) {
	if q.Plug.Snap == "" && q.Plug.Manifest == nil || q.Plug.Name == "" && q.Interface == "" && q.Slot.Name == "" {
		return nil, fault.Usage("the question needs the plug's snap, and the plug or the interface").Next("write SNAP:PLUG, as in firefox:camera")
	}
	question := constraint.Connection
	if q.Auto {
		question = constraint.AutoConnection
	}
	c, err := inquire(v).newContext(m, question)
	if err != nil {
		return nil, err
	}
	plug, o, err := c.party(q.Plug.Party)
	if o != nil || err != nil {
		return c.refuse(o, err)
	}
	slot, o, err := c.party(q.Slot.Party)
	if o != nil || err != nil {
		return c.refuse(o, err)
	}
	// A snap.yaml knows the interface. Failing that, a plug or slot is taken to be named after it.
	iface := cmp.Or(q.Interface, plug.interfaceOf(PlugSide, q.Plug.Name), slot.interfaceOf(SlotSide, q.Slot.Name), q.Plug.Name, q.Slot.Name)
	var pair constraint.Case
	if pair.Plug, err = plug.end(PlugSide, q.Plug.Name, iface); err != nil {
		return nil, err
	}
	if pair.Slot, err = slot.end(SlotSide, q.Slot.Name, iface); err != nil {
		return nil, err
	}
	r := Ruling{Interface: iface, Plug: plug.Name + ":" + pair.Plug.Name, Slot: slot.Name + ":" + pair.Slot.Name}
	if o = c.differentInterfaces(q, plug, slot, iface); o == nil {
		o = c.connect(&r, plug, slot, pair)
	}
	r.Outcome = *o
	return c.conclude(&r.Outcome, []Ruling{r}, q.RequireGrant)
}

func (p *party) interfaceOf(s Side, name string) string {
	if e, found := p.endpoints(s)[name]; found {
		return cmp.Or(e.Interface, name)
	}
	return ""
}

// differentInterfaces refuses an end that has no snap.yaml, and whose name points to another interface than iface.
// Where the other end's snap.yaml tells the interface, a name that no rule knows as an interface is taken on trust.
func (c *questionContext) differentInterfaces(q ConnectQuestion, plug, slot *party, iface string) *Outcome {
	told := plug.interfaceOf(PlugSide, q.Plug.Name) != "" || slot.interfaceOf(SlotSide, q.Slot.Name) != ""
	for _, side := range []Side{PlugSide, SlotSide} {
		p, name := onSide(side, plug, slot), onSide(side, q.Plug.Name, q.Slot.Name)
		if q.Interface != "" || p.manifest != nil || name == "" || name == iface {
			continue
		}
		isInterface := slices.ContainsFunc([]rulebook{plug.rulebook, slot.rulebook, c.base.rulebook}, func(b rulebook) bool {
			return b.plugs[name] != nil || b.slots[name] != nil
		})
		if isInterface || !told {
			return no(DifferentInterfaces, "by its name, the %s %s has the interface %s, and the other end has %s; only ends of one interface connect",
				side, fault.Quote(p.Name+":"+name), fault.Quote(name), fault.Quote(iface)).
				next("if they do share an interface, name it with --interface, or give each snap's snap.yaml")
		}
		c.note("the %s %s was taken to have the interface of the other end, %s", side, fault.Quote(p.Name+":"+name), fault.Quote(iface))
	}
	return nil
}

func (c *questionContext) connect(r *Ruling, plug, slot *party, pair constraint.Case) *Outcome {
	subject := fault.Quote(r.Plug) + " to " + fault.Quote(r.Slot)
	if c.question == constraint.Connection && (plug.unasserted || slot.unasserted) {
		return yes(Unchecked, "the connection of %s is not checked, as a snap is unasserted; that is not a grant", subject)
	}
	places := []place{{plug.rulebook, PlugSide}, {slot.rulebook, SlotSide}, {c.base.rulebook, PlugSide}, {c.base.rulebook, SlotSide}}
	o := c.rule(r, subject, places, pair, func(rule *constraint.Rule, asked *constraint.Case) constraint.Verdict {
		return rule.Decide(c.question, asked)
	})
	if (o.OK || o.Reason == NeedsSnapYAML) && c.question == constraint.AutoConnection && slot.parallel {
		return no(ParallelInstance, "the slot %s belongs to a parallel instance, whose slots never auto-connect", fault.Quote(r.Slot))
	}
	return o
}

// refuse ends a question that did not get as far as the rules.
func (c *questionContext) refuse(o *Outcome, err error) (*AllowedAnswer, error) {
	if err != nil {
		return nil, err
	}
	return &AllowedAnswer{Answer: c.answer(o), Rulings: []Ruling{}, Base: c.base.Source()}, nil
}

func (c *questionContext) conclude(o *Outcome, rulings []Ruling, requireGrant bool) (*AllowedAnswer, error) {
	if c.err != nil {
		return nil, c.err
	}
	outcome := *o
	switch source := c.base.Source(); {
	case source == NoBase && slices.ContainsFunc(rulings, func(r Ruling) bool { return r.Reason == NoRule }):
		c.note("no base-declaration is stored; snapd has one built in, which may refuse what no rule here speaks of (see assertd base-declaration set)")
		if o.Reason == NoRule {
			outcome.Hint = AdoptHint
		}
	case source == AdoptedBase && c.baseAsked:
		c.note("the base-declaration is the unsigned one that an admin adopted with assertd base-declaration set")
	}
	if c.yesOnGuess && o.OK {
		c.note("the rule looks at a type or attributes that were assumed, so with the snap.yaml the answer may be no")
	}
	if c.mismatches > limits.Mismatches {
		c.note("of %d constraints that do not hold, not all are listed", c.mismatches)
	}
	a := &AllowedAnswer{Answer: c.answer(&outcome), Granted: o.Reason == Granted, Rulings: rulings, Base: c.base.Source()}
	a.OK = a.Granted || a.OK && !requireGrant
	return a, nil
}
