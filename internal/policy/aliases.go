package policy

import (
	"maps"
	"slices"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// The reasons of Aliases, and then those for which an alias is dropped.
const (
	HasAliases Reason = "has-aliases"
	NoAliases  Reason = "no-aliases"

	NoSuchApp    Reason = "no-such-app"
	AppIsService Reason = "app-is-service"
)

// AliasesQuestion asks for a snap's automatic aliases.
type AliasesQuestion struct {
	Snap     string    `json:"snap"`
	Manifest *Manifest `json:"snap-yaml,omitempty"`
}

// AliasesAnswer is a yes if there is at least one alias.
type AliasesAnswer struct {
	Answer
	Snap
	Aliases []Alias `json:"aliases"`
	Dropped []Alias `json:"dropped"`
}

// Alias is another name for an app.
type Alias struct {
	Name string `json:"name"`
	// Target is empty for an entry of auto-aliases that no snap.yaml explains.
	Target string `json:"target,omitempty"`
	// Reason says why it was dropped.
	Reason Reason `json:"reason,omitempty"`
}

// Aliases reads the automatic aliases from a snap's declaration.
func Aliases(v *trust.View, q AliasesQuestion) (*AliasesAnswer, error) {
	if err := q.Manifest.Check(); err != nil {
		return nil, err
	}
	in, a := inquire(v), &AliasesAnswer{Aliases: []Alias{}, Dropped: []Alias{}}
	declaration, err := in.declaration(q.Snap)
	if err != nil {
		return nil, err
	}
	if o := in.declared(q.Snap, declaration); o != nil {
		a.Answer = in.answer(o)
		return a, nil
	}
	a.Snap = snapOf(declaration)
	in.noteOtherName(q.Manifest, a.Snap)
	for _, alias := range declaredAliases(declaration, q.Manifest) {
		if alias.Reason = q.Manifest.unfit(alias.Target); alias.Reason == "" {
			a.Aliases = append(a.Aliases, alias)
		} else {
			a.Dropped = append(a.Dropped, alias)
		}
	}
	o := no(NoAliases, "%v has no automatic aliases", a.Snap)
	if len(a.Aliases) > 0 {
		o = yes(HasAliases, "%v has automatic aliases", a.Snap)
		if q.Manifest == nil {
			in.note("with no snap.yaml, it was not checked that each alias leads to an app which is not a service")
		}
	}
	a.Answer = in.answer(o)
	return a, nil
}

func declaredAliases(declaration *schema.Doc, m *Manifest) (all []Alias) {
	for _, item := range declaration.Headers.Get("aliases").List() {
		all = append(all, Alias{Name: item.Map().Text("name"), Target: item.Map().Text("target")})
	}
	if len(all) > 0 {
		return all
	}
	apps := m.appsByAlias()
	for _, name := range declaration.Headers.Get("auto-aliases").Strings() {
		all = append(all, Alias{Name: name, Target: apps[name]})
	}
	return all
}

// appsByAlias gives an alias that several apps list to the first by name.
func (m *Manifest) appsByAlias() map[string]string {
	if m == nil {
		return nil
	}
	apps := map[string]string{}
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(m.Apps))) {
		for _, alias := range m.Apps[name].Aliases {
			apps[alias] = name
		}
	}
	return apps
}

// unfit says why an app cannot have an alias, if that is known.
func (m *Manifest) unfit(target string) Reason {
	if m == nil {
		return ""
	}
	switch app, found := m.Apps[target]; {
	case !found:
		return NoSuchApp
	case app.Service:
		return AppIsService
	}
	return ""
}
