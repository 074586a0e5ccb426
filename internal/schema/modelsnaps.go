package schema

import (
	"cmp"
	"slices"

	"github.com/assertd/assertd/internal/assertion"
	"github.com/assertd/assertd/internal/form"
)

var (
	modelPresence = form.OneOf("required", "optional")
	modeChars     = form.Lower.And("-")
	modelModes    = form.ListOf(form.Syntax("a mode such as run or recover", func(s string) bool {
		return len(s) > 1 && form.Lower.Start(s) && modeChars.Spell(s)
	}))

	modelSnaps = form.ListOf(form.Record(form.Fields{
		form.Need("name", form.SnapName),
		form.May("id", form.SnapID),
		form.May("type", form.OneOf("app", "base", "gadget", "kernel", "core", "snapd").OrEmpty()),
		form.May("presence", modelPresence.OrEmpty()),
		form.May("modes", modelModes),
		form.May("default-channel", trackedChannel.OrEmpty()),
		form.May("classic", form.Bool),
		form.May("components", form.MapOf(form.SnapName, modelPresence.Or(form.Record(form.Fields{
			form.Need("presence", modelPresence),
			form.May("modes", form.Strings),
		}, checkComponentKeys)))),
	}), form.UniqueBy("name"), form.UniqueBy("id"), form.Unique("type", bootType))

	// wellKnownBases need no entry in snaps, because snapd knows their ids.
	wellKnownBases = form.OneOf("core", "core18", "core20", "core22", "core24", "snapd")
)

// bootType returns the type of an entry, if it is one of which a model has at most one.
func bootType(snap assertion.Value) string {
	if t := snap.Map().Text("type"); t == "snapd" || t == "kernel" || t == "gadget" {
		return t
	}
	return ""
}

// checkComponentKeys is the one place where snapd refuses a key that it does not know.
func checkComponentKeys(component assertion.Map) *form.Flaw {
	for _, e := range component {
		if e.Name != "presence" && e.Name != "modes" {
			return form.Flawf("is not allowed in a component, which has only presence and modes").In(e.Name)
		}
	}
	return nil
}

func checkModelSnaps(d *Doc) *form.Flaw {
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

func (s modelSnap) checkPlace(dangerous bool) *form.Flaw {
	const essential = "is not allowed for the snapd, kernel, gadget or base snap, which is always there"
	switch {
	case !dangerous && s.Text("id") == "":
		return form.Flawf("is missing; only a model of grade dangerous may leave it out").In("id")
	case s.essential && s.Text("presence") != "":
		return form.Flawf(essential).In("presence")
	case s.essential && s.Get("modes").Present():
		return form.Flawf(essential).In("modes")
	}
	return nil
}

func (s modelSnap) checkClassic(classicModel bool) *form.Flaw {
	switch {
	case s.Text("classic") != "true":
		return nil
	case !classicModel:
		return form.Flawf("can be true only in a classic model").In("classic")
	case cmp.Or(s.Text("type"), "app") != "app":
		return form.Flawf("can be true only for a snap of type app").In("classic")
	case !slices.Equal(s.modes(), []string{"run"}):
		return form.Flawf("can be true only for a snap whose one mode is run").In("classic")
	}
	return nil
}

func (s modelSnap) checkComponentModes() *form.Flaw {
	components := s.Get("components").Map()
	if components == nil {
		return nil
	}
	modes := slices.Sorted(slices.Values(s.modes()))
	for _, component := range components {
		for i, mode := range component.Value.Map().Get("modes").List() {
			if _, found := slices.BinarySearch(modes, mode.Text()); !found {
				return form.Wrong(mode, "one of its snap's modes: "+form.Choice(modes)).At(i).In("modes").In(component.Name).In("components")
			}
		}
	}
	return nil
}

func checkBootSnaps(d *Doc) *form.Flaw {
	has := func(snapType string) bool {
		return slices.ContainsFunc(d.Headers.Get("snaps").List(), func(v assertion.Value) bool { return bootType(v) == snapType })
	}
	switch kernel, gadget := has("kernel"), has("gadget"); {
	case kernel && !gadget:
		return form.Flawf("lists a kernel, so it must also list a snap of type gadget").In("snaps")
	case !kernel && !isClassic(d):
		return form.Flawf("must list a snap of type kernel and one of type gadget, as the model is not classic").In("snaps")
	}
	return nil
}

func checkBase(d *Doc) *form.Flaw {
	base := d.Text("base")
	for i, snap := range d.Headers.Get("snaps").List() {
		// An entry that is taken as the kernel, gadget or snapd leaves the base unlisted.
		if snap.Map().Text("name") != base || bootType(snap) != "" {
			continue
		}
		if t := snap.Map().Get("type"); t.Text() != "base" {
			return form.Wrong(t, "base, as this snap is the model's base").In("type").At(i).In("snaps")
		}
		return nil
	}
	if d.Text("grade") == "dangerous" || wellKnownBases.Valid(base) {
		return nil
	}
	return form.WrongText(base, "listed in snaps, unless the grade is dangerous or it is "+wellKnownBases.Want()).In("base")
}
