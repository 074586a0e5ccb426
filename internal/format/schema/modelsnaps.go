package schema

import (
	"cmp"
	"slices"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

var (
	modelPresence = header.OneOf("required", "optional")
	modeChars     = header.Lower.And("-")
	modelModes    = header.ListOf(header.Syntax("a mode such as run or recover", func(s string) bool {
		return len(s) > 1 && header.Lower.Start(s) && modeChars.Spell(s)
	}))

	modelSnaps = header.ListOf(header.Record(header.Fields{
		header.Need("name", header.SnapName),
		header.May("id", header.SnapID),
		header.May("type", header.OneOf("app", "base", "gadget", "kernel", "core", "snapd").OrEmpty()),
		header.May("presence", modelPresence.OrEmpty()),
		header.May("modes", modelModes),
		header.May("default-channel", trackedChannel.OrEmpty()),
		header.May("classic", header.Bool),
		header.May("components", header.MapOf(header.SnapName, modelPresence.Or(header.Record(header.Fields{
			header.Need("presence", modelPresence),
			header.May("modes", header.Strings),
		}, checkComponentKeys)))),
	}), header.UniqueBy("name"), header.UniqueBy("id"), header.Unique("type", bootType))

	// wellKnownBases need no entry in snaps, because snapd knows their ids.
	wellKnownBases = header.OneOf("core", "core18", "core20", "core22", "core24", "snapd")
)

// bootType returns the type of an entry, if it is one of which a model has at most one.
func bootType(snap assertion.Value) string {
	if t := snap.Map().Text("type"); t == "snapd" || t == "kernel" || t == "gadget" {
		return t
	}
	return ""
}

// checkComponentKeys is the one place where snapd refuses a key that it does not know.
func checkComponentKeys(component assertion.Map) *header.Flaw {
	for _, e := range component {
		if e.Name != "presence" && e.Name != "modes" {
			return header.Flawf("is not allowed in a component, which has only presence and modes").In(e.Name)
		}
	}
	return nil
}

func checkModelSnaps(d *Doc) *header.Flaw {
	base, classic, dangerous := d.Text("base"), isClassic(d), d.Text("grade") == "dangerous"
	for i, snap := range d.Headers.Get("snaps").List() {
		s := modelSnap{snap.Map(), bootType(snap) != "" || snap.Map().Text("name") == base}
		if f := cmp.Or(s.checkPlace(dangerous), s.checkClassic(classic), s.checkComponentModes()); f != nil {
			return f.At(i).In("snaps")
		}
	}
	return nil
}

// modelSnap is an entry of a model's snaps.
type modelSnap struct {
	assertion.Map
	essential bool
}

func (s modelSnap) modes() []string {
	switch listed := s.Get("modes"); {
	case s.essential:
		return []string{"run", "ephemeral"}
	case listed.Present():
		return listed.Strings()
	}
	return []string{"run"}
}

func (s modelSnap) checkPlace(dangerous bool) *header.Flaw {
	const essential = "is not allowed for the snapd, kernel, gadget or base snap, which is always there"
	switch {
	case !dangerous && s.Text("id") == "":
		return header.Flawf("is missing; only a model of grade dangerous may leave it out").In("id")
	case s.essential && s.Text("presence") != "":
		return header.Flawf(essential).In("presence")
	case s.essential && s.Get("modes").Present():
		return header.Flawf(essential).In("modes")
	}
	return nil
}

func (s modelSnap) checkClassic(classicModel bool) *header.Flaw {
	switch {
	case s.Text("classic") != "true":
		return nil
	case !classicModel:
		return header.Flawf("can be true only in a classic model").In("classic")
	case cmp.Or(s.Text("type"), "app") != "app":
		return header.Flawf("can be true only for a snap of type app").In("classic")
	case !slices.Equal(s.modes(), []string{"run"}):
		return header.Flawf("can be true only for a snap whose one mode is run").In("classic")
	}
	return nil
}

func (s modelSnap) checkComponentModes() *header.Flaw {
	components := s.Get("components").Map()
	if components == nil {
		return nil
	}
	modes := slices.Sorted(slices.Values(s.modes()))
	for _, component := range components {
		for i, mode := range component.Value.Map().Get("modes").List() {
			if _, found := slices.BinarySearch(modes, mode.Text()); !found {
				return header.Wrong(mode, "one of its snap's modes: "+header.Choice(modes)).At(i).In("modes").In(component.Name).In("components")
			}
		}
	}
	return nil
}

func checkBootSnaps(d *Doc) *header.Flaw {
	has := func(snapType string) bool {
		return slices.ContainsFunc(d.Headers.Get("snaps").List(), func(v assertion.Value) bool { return bootType(v) == snapType })
	}
	switch kernel, gadget := has("kernel"), has("gadget"); {
	case kernel && !gadget:
		return header.Flawf("lists a kernel, so it must also list a snap of type gadget").In("snaps")
	case !kernel && !isClassic(d):
		return header.Flawf("must list a snap of type kernel and one of type gadget, as the model is not classic").In("snaps")
	}
	return nil
}

func checkBase(d *Doc) *header.Flaw {
	base := d.Text("base")
	for i, snap := range d.Headers.Get("snaps").List() {
		// An entry that is taken as the kernel, gadget or snapd leaves the base unlisted.
		if snap.Map().Text("name") != base || bootType(snap) != "" {
			continue
		}
		if t := snap.Map().Get("type"); t.Text() != "base" {
			return header.Wrong(t, "base, as this snap is the model's base").In("type").At(i).In("snaps")
		}
		return nil
	}
	if d.Text("grade") == "dangerous" || wellKnownBases.Valid(base) {
		return nil
	}
	return header.WrongText(base, "listed in snaps, unless the grade is dangerous or it is "+wellKnownBases.Want()).In("base")
}
