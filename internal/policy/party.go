package policy

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/limits"
)

// Party is a snap in a question about interfaces.
type Party struct {
	// Snap is a name or id; if empty, the Manifest's name or else the system.
	Snap     string    `json:"snap,omitempty"`
	Manifest *Manifest `json:"snap-yaml,omitempty"`
	// Unasserted sets the snap's declaration aside, as for a local build.
	Unasserted bool `json:"unasserted,omitempty"`
}

// Side is plug or slot.
type Side string

// The sides.
const (
	PlugSide Side = "plug"
	SlotSide Side = "slot"
)

func onSide[T any](s Side, plugs, slots T) T {
	if s == PlugSide {
		return plugs
	}
	return slots
}

// party is a Party that has been looked up.
type party struct {
	Snap
	manifest *Manifest
	snapType string
	// parallel is set for an instance with a key.
	parallel   bool
	unasserted bool
	// system is set for the system snap without a snap.yaml. Its slots are snapd's own, so nothing about them is a guess.
	system bool
	rulebook
}

// systemSnaps provide the system's own slots.
var systemSnaps = []string{"snapd", "core", "ubuntu-core"}

// party returns a no if the snap's declaration cannot serve.
func (in *inquiry) party(q Party) (*party, *Outcome, error) {
	if q.Snap == "" && q.Manifest != nil {
		q.Snap = q.Manifest.Name
	}
	if err := cmp.Or(checkNames(q.Snap), q.Manifest.Check()); err != nil {
		return nil, nil, err
	}
	if q.Snap == "" || q.Snap == "system" {
		q.Snap = in.systemSnap()
	}
	p := &party{Snap: Snap{Name: storeName(q.Snap)}, manifest: q.Manifest, parallel: strings.Contains(q.Snap, "_"), unasserted: q.Unasserted}
	if !q.Unasserted {
		if o, err := in.identify(p, q.Snap); o != nil || err != nil {
			return nil, o, err
		}
	}
	switch {
	case q.Manifest != nil:
		p.snapType = (&Manifest{Name: cmp.Or(q.Manifest.Name, p.Name), Type: q.Manifest.Type}).SnapType()
		in.noteOtherName(q.Manifest, p.Snap)
	case slices.Contains(systemSnaps, p.Name):
		p.snapType, p.system = "snapd", true
	default:
		in.note("with no snap.yaml, %v was taken as an app whose plugs and slots have no attributes", p.Snap)
	}
	return p, nil, nil
}

func (in *inquiry) systemSnap() string {
	for _, name := range systemSnaps {
		if len(in.declarationsNamed(name)) > 0 {
			return name
		}
	}
	return systemSnaps[0]
}

func (in *inquiry) identify(p *party, snap string) (*Outcome, error) {
	declaration, err := in.declaration(snap)
	switch {
	case err != nil:
		return nil, err
	case declaration == nil && p.manifest == nil && slices.Contains(systemSnaps, p.Name):
		in.note("no snap-declaration is known for the system snap %v, so it has no id, publisher or rules", p.Snap)
		return nil, nil
	}
	// Unasserted snaps escape most rules, so a lacking declaration or a slip of the pen must not make one.
	if o := in.declared(snap, declaration); o != nil {
		if o.Reason == NoDeclaration {
			o.Hint += "; for a local build, say --unasserted " + p.Name
		}
		return o, nil
	}
	p.Snap, p.rulebook = snapOf(declaration), newRulebook(declaration)
	return nil, nil
}

// checkNames bounds the names that an answer repeats for each plug and slot.
func checkNames(names ...string) error {
	for _, name := range names {
		if len(name) > limits.QuestionName {
			return fault.Refuse(fault.TooLarge, "the name %s is over the limit of %d bytes", fault.Quote(name), limits.QuestionName).
				With("limit", strconv.Itoa(limits.QuestionName))
		}
	}
	return nil
}

func (p *party) endpoints(s Side) map[string]Endpoint {
	if p.manifest == nil {
		return nil
	}
	return onSide(s, p.manifest.Plugs, p.manifest.Slots)
}

// end describes a plug or slot. Either name or iface may be empty.
func (p *party) end(s Side, name, iface string) (constraint.End, error) {
	e := Endpoint{Interface: iface}
	if p.manifest != nil {
		var err error
		if name, err = p.endpointName(s, name, iface); err != nil {
			return constraint.End{}, err
		}
		e = p.endpoints(s)[name]
	}
	end := constraint.End{Name: cmp.Or(name, iface), Interface: cmp.Or(e.Interface, name), SnapType: p.snapType, SnapID: p.ID}
	if err := checkNames(end.Name, end.Interface); err != nil {
		return end, err
	}
	// The system's own shared-memory slot has no tag: only private plugs connect to it.
	if !p.system || end.Interface != "shared-memory" {
		e.Attributes = withDefaults(s, end.Name, end.Interface, e.Attributes)
	}
	end.Attributes = constraint.ValueOf(e.Attributes)
	if p.manifest == nil && !p.system {
		end.Guessed = constraint.Guesses{Name: name == "", Attributes: true, SnapType: true}
	}
	if p.doc != nil {
		end.PublisherID = p.doc.Text("publisher-id")
	}
	switch {
	case !header.Label.Valid(end.Interface) && p.manifest != nil:
		return end, fault.Usage("the %s %s in the snap.yaml of %v has the interface %s, which is not the name of one", s, fault.Quote(end.Name), p.Snap, fault.Quote(end.Interface)).
			Next("an interface's name has lower-case letters, digits and dashes")
	case !header.Label.Valid(end.Interface):
		return end, fault.Usage("%s is not the name of an interface", fault.Quote(end.Interface)).Next("name the %s too, as in firefox:camera", s)
	case iface != "" && end.Interface != iface:
		return end, fault.Usage("the %s %s of %v has the interface %s, not %s", s, fault.Quote(name), p.Snap, fault.Quote(end.Interface), fault.Quote(iface))
	}
	return end, nil
}

// endpointName finds the one plug or slot of the manifest that has the name or, with no name, the interface.
func (p *party) endpointName(s Side, name, iface string) (string, error) {
	all := p.endpoints(s)
	if _, found := all[name]; found {
		return name, nil
	}
	names := slices.Sorted(maps.Keys(all))
	fitting := slices.DeleteFunc(slices.Clone(names), func(n string) bool { return name != "" || cmp.Or(all[n].Interface, n) != iface })
	if len(fitting) == 1 {
		return fitting[0], nil
	}
	return "", fault.Usage("the snap.yaml of %v has %s for %s", p.Snap, fault.Count(len(fitting), string(s)), fault.Quote(cmp.Or(name, iface))).
		Next("name one of its %ss: %s", s, cmp.Or(strings.Join(names, ", "), "it has none"))
}
