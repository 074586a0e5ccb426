package constraint

import (
	"strings"
	"unicode"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

// alternative is one map of constraints, all of which must hold.
type alternative struct {
	ends [2]endConstraints // by side
	// classic and coreDesktop are "true", "false" or, if not constrained, empty.
	classic, coreDesktop string
	distributions        []string
	scope                DeviceScope
	anySlotsPerPlug      bool
}

type endConstraints struct {
	names                          []pattern
	attributes                     *matcher
	snapTypes, snapIDs, publishers []string
}

// position is where in a declaration a map of constraints stands.
type position struct {
	rule     side
	question Question
	allow    bool
}

// places is a set of positions.
type places uint8

const (
	plugInstall places = 1 << iota
	slotInstall
	plugConnect
	slotConnect

	connect    = plugConnect | slotConnect
	everywhere = plugInstall | slotInstall | connect
)

func (p position) within(set places) bool {
	place := plugConnect
	if p.question == Installation {
		place = plugInstall
	}
	return set&(place<<p.rule) != 0
}

// key is a constraint that a map may hold. Outside its places it is ignored, like an unknown key.
type key struct {
	name   string
	places places
	read   reader
}

type reader func(*alternative, assertion.Value) *header.Flaw

var (
	markerChars = header.Upper.And("0123456789_")
	systemChars = header.LowerAlnum.And("-._")

	snapTypes  = header.ListOf(header.OneOf("core", "kernel", "gadget", "app"))
	snapIDs    = header.ListOf(header.SnapID)
	publishers = header.ListOf(header.Syntax("an account id, or a marker such as $PLUG_PUBLISHER_ID", func(s string) bool {
		return header.AccountID.Valid(s) || isMarker(s)
	}))
	namePatterns = header.ListOf(header.Syntax("a regular expression without spaces, or a marker such as $INTERFACE", func(s string) bool {
		return isMarker(s) || !strings.HasPrefix(s, "$") && !strings.ContainsFunc(s, unicode.IsSpace)
	}))
	arity     = header.Syntax("* or a whole number from 1", func(s string) bool { return s == "*" || header.Positive.Valid(s) })
	onClassic = header.Bool.Or(header.ListOf(header.Syntax("a distribution such as ubuntu, ubuntu/*, ubuntu/ or ubuntu/desktop", isSystem)))
)

const (
	slotsPerPlug = "slots-per-plug"
	plugsPerSlot = "plugs-per-slot"
)

var keys = []key{
	{"plug-names", plugInstall | connect, readNames(plugSide)},
	{"slot-names", slotInstall | connect, readNames(slotSide)},
	{"plug-attributes", plugInstall | connect, readAttributes(plugSide)},
	{"slot-attributes", slotInstall | connect, readAttributes(slotSide)},
	{"plug-snap-type", plugInstall | slotConnect, readList(snapTypes, func(a *alternative) *[]string { return &a.ends[plugSide].snapTypes })},
	{"slot-snap-type", slotInstall | connect, readList(snapTypes, func(a *alternative) *[]string { return &a.ends[slotSide].snapTypes })},
	{"plug-snap-id", plugInstall | slotConnect, readList(snapIDs, func(a *alternative) *[]string { return &a.ends[plugSide].snapIDs })},
	{"slot-snap-id", slotInstall | plugConnect, readList(snapIDs, func(a *alternative) *[]string { return &a.ends[slotSide].snapIDs })},
	{"plug-publisher-id", slotConnect, readList(publishers, func(a *alternative) *[]string { return &a.ends[plugSide].publishers })},
	{"slot-publisher-id", plugConnect, readList(publishers, func(a *alternative) *[]string { return &a.ends[slotSide].publishers })},
	{"on-store", everywhere, readList(storeIDs, func(a *alternative) *[]string { return &a.scope.Stores })},
	{"on-brand", everywhere, readList(brandIDs, func(a *alternative) *[]string { return &a.scope.Brands })},
	{"on-model", everywhere, readList(modelIDs, func(a *alternative) *[]string { return &a.scope.Models })},
	{"on-classic", everywhere, func(a *alternative, v assertion.Value) *header.Flaw {
		a.classic, a.distributions = v.Text(), v.Strings()
		return onClassic.Check(v)
	}},
	{"on-core-desktop", everywhere, func(a *alternative, v assertion.Value) *header.Flaw {
		a.coreDesktop = v.Text()
		return header.Bool.Check(v)
	}},
	{slotsPerPlug, connect, func(a *alternative, v assertion.Value) *header.Flaw {
		a.anySlotsPerPlug = v.Text() == "*"
		return arity.Check(v)
	}},
	{plugsPerSlot, connect, func(_ *alternative, v assertion.Value) *header.Flaw { return arity.Check(v) }},
}

func (a *alternative) parse(v assertion.Value, at position) *header.Flaw {
	if v.Shape() != assertion.Mapping {
		return header.Wrong(v, "a map of constraints")
	}
	recognised := false
	for _, e := range v.Map() {
		if isArity(e.Name) && (at.question == Installation || !at.allow) {
			return header.Flawf("is allowed only in allow-connection and allow-auto-connection").In(e.Name)
		}
		for _, k := range keys {
			if k.name != e.Name || !at.within(k.places) {
				continue
			}
			if f := k.read(a, e.Value); f != nil {
				return f.In(e.Name)
			}
			recognised = true
		}
	}
	if !recognised && at.question != Installation {
		return header.Flawf("has no constraint that counts here; it needs one of %s", header.Choice(at.keyNames()))
	}
	return nil
}

func (p position) keyNames() []string {
	var names []string
	for _, k := range keys {
		if p.within(k.places) && (p.allow || !isArity(k.name)) {
			names = append(names, k.name)
		}
	}
	return names
}

func readList(rule header.Rule, field func(*alternative) *[]string) reader {
	return func(a *alternative, v assertion.Value) *header.Flaw {
		*field(a) = v.Strings()
		return rule.Check(v)
	}
}

func readAttributes(s side) reader {
	return func(a *alternative, v assertion.Value) (f *header.Flaw) {
		a.ends[s].attributes, f = parseAttributes(v)
		return f
	}
}

func readNames(s side) reader {
	return func(a *alternative, v assertion.Value) *header.Flaw {
		if f := namePatterns.Check(v); f != nil {
			return f
		}
		for i, item := range v.List() {
			p, f := parseName(item.Text())
			if f != nil {
				return f.At(i)
			}
			a.ends[s].names = append(a.ends[s].names, p)
		}
		return nil
	}
}

func parseName(s string) (pattern, *header.Flaw) {
	if isMarker(s) {
		return pattern{source: s}, nil
	}
	return parsePattern(s)
}

func isMarker(s string) bool {
	name, marked := strings.CutPrefix(s, "$")
	return marked && header.Upper.Start(name) && markerChars.Spell(name)
}

func isArity(name string) bool { return name == slotsPerPlug || name == plugsPerSlot }

func isSystem(s string) bool {
	id, variant, _ := strings.Cut(s, "/")
	return systemChars.Spell(id) && (variant == "" || variant == "*" || systemChars.Spell(variant))
}
