package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/assertion"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
)

// The presences.
const (
	presenceRequired = "required"
	presenceInvalid  = "invalid"
)

// claim is what one set, or the model, says about a snap or component.
type claim struct{ source, presence, revision string }

func (c claim) String() string {
	if c.revision == "" {
		return fmt.Sprintf("%s in %s", c.presence, c.source)
	}
	return fmt.Sprintf("%s at revision %s in %s", c.presence, c.revision, c.source)
}

// demand is all that is said about one snap or component.
type demand struct {
	id         string
	names      []string // sets may know one id by different names
	claims     []claim
	components demands
}

// demands keeps the order of first mention.
type demands struct {
	all          []*demand
	byID, byName map[string]*demand
}

// add merges by id. Components have none, and nor may the snaps of a model; they go by name.
func (ds *demands) add(id, name string, c claim) *demand {
	if ds.all == nil {
		ds.byID, ds.byName = map[string]*demand{}, map[string]*demand{}
	}
	d := ds.byID[id]
	if id == "" {
		d = ds.byName[name]
	}
	if d == nil {
		d = &demand{id: id}
		ds.all = append(ds.all, d)
	}
	ds.byID[d.id], ds.byName[name] = d, d
	if !slices.Contains(d.names, name) {
		d.names = append(d.names, name)
	}
	d.claims = append(d.claims, c)
	return d
}

// claimIn reads an entry that is a map, or only a presence.
func claimIn(source string, entry assertion.Value) claim {
	return claim{source, cmp.Or(entry.Text(), entry.Map().Text("presence"), presenceRequired), entry.Map().Text("revision")}
}

func (ds *demands) addSet(source string, set *schema.Doc) {
	for _, snap := range set.Headers.Get("snaps").List() {
		d := ds.add(snap.Map().Text("id"), snap.Map().Text("name"), claimIn(source, snap))
		for _, component := range snap.Map().Get("components").Map() {
			d.components.add("", component.Name, claimIn(source, component.Value))
		}
	}
}

// addModel adds what a running device of the model must have.
func (ds *demands) addModel(source string, model *schema.Doc) {
	var listed []string
	for _, snap := range model.Headers.Get("snaps").List() {
		if !inRunMode(snap) {
			continue
		}
		name := snap.Map().Text("name")
		listed = append(listed, name)
		d := ds.add(snap.Map().Text("id"), name, claim{source: source, presence: claimIn(source, snap).presence})
		for _, component := range snap.Map().Get("components").Map() {
			if inRunMode(component.Value) {
				d.components.add("", component.Name, claimIn(source, component.Value))
			}
		}
	}
	for _, pinned := range append([]string{model.Text("kernel"), model.Text("gadget"), model.Text("base")}, model.Headers.Get("required-snaps").Strings()...) {
		if name, _, _ := strings.Cut(pinned, "="); name != "" && !slices.Contains(listed, name) {
			ds.add("", name, claim{source: source, presence: presenceRequired})
		}
	}
}

func inRunMode(entry assertion.Value) bool {
	modes := entry.Map().Get("modes")
	return !modes.Present() || slices.Contains(modes.Strings(), "run")
}

// merged is a demand's claims taken together.
type merged struct {
	required, invalid bool
	revision          string
}

func (d *demand) merge() (m merged) {
	for _, c := range d.claims {
		m.required = m.required || c.presence == presenceRequired
		m.revision = cmp.Or(m.revision, c.revision)
		// No revision can satisfy two different ones.
		m.invalid = m.invalid || c.presence == presenceInvalid || c.revision != "" && c.revision != m.revision
	}
	return m
}

// is matches by id, and by name only when either side has no id.
func (d *demand) is(s Installed) bool {
	if d.id != "" && s.ID != "" {
		return d.id == s.ID
	}
	return slices.Contains(d.names, storeName(s.Name))
}

func (d *demand) among(installed []Installed) []Installed {
	var found []Installed
	for _, s := range installed {
		if d.is(s) {
			found = append(found, s)
		}
	}
	return found
}

func (ds *demands) check(installed []Installed) []SetFinding {
	findings := []SetFinding{}
	for _, d := range ds.all {
		instances, m := d.among(installed), d.merge()
		subject := SetFinding{Snap: Snap{d.names[0], d.id}}
		findings = append(findings, d.check(subject, instances)...)
		if len(instances) == 0 && m.required {
			instances = []Installed{{}} // its components are missing with it
		}
		for _, component := range d.components.all {
			subject.Component = component.names[0]
			findings = append(findings, component.checkComponent(subject, instances)...)
		}
	}
	return findings
}

func (d *demand) checkComponent(subject SetFinding, snaps []Installed) (findings []SetFinding) {
	m := d.merge()
	if m.required && m.invalid {
		return d.check(subject, nil)
	}
	for _, snap := range snaps {
		subject.Name = cmp.Or(snap.Name, subject.Name)
		found := d.among(snap.Components)
		if len(found) == 0 && snap.UnlistedComponents && m != (merged{}) {
			findings = append(findings, d.finding(subject, ComponentsUnknown, "cannot be checked without a JSON list that names the snap's components"))
		} else {
			findings = append(findings, d.check(subject, found)...)
		}
	}
	return findings
}

func (d *demand) check(subject SetFinding, instances []Installed) (findings []SetFinding) {
	m := d.merge()
	if m.required && m.invalid {
		return []SetFinding{d.finding(subject, Conflict, "cannot meet every demand")}
	}
	if !m.invalid {
		subject.Wanted = m.revision
	}
	if m.required && len(instances) == 0 {
		return []SetFinding{d.finding(subject, MissingSnap, "is not installed")}
	}
	for _, s := range instances {
		f := subject
		if f.Found = s.Revision; f.Component == "" {
			f.Name = cmp.Or(s.Name, f.Name)
		}
		if m.invalid {
			findings = append(findings, d.finding(f, InvalidSnap, "must not be installed"))
		} else if m.revision != "" && m.revision != s.Revision {
			findings = append(findings, d.finding(f, WrongRevision, "is at revision "+cmp.Or(s.Revision, "unknown")))
		}
	}
	return findings
}

// conflicts finds what no installed snaps could meet.
func (ds *demands) conflicts() []SetFinding {
	return slices.DeleteFunc(ds.check(nil), func(f SetFinding) bool { return f.Reason != Conflict })
}

// except leaves out the snaps that were installed with validation ignored.
func (ds *demands) except(installed []Installed) *demands {
	return &demands{all: slices.DeleteFunc(slices.Clone(ds.all), func(d *demand) bool {
		instances := d.among(installed)
		return len(instances) > 0 && !slices.ContainsFunc(instances, func(s Installed) bool { return !s.IgnoreValidation })
	})}
}

func (d *demand) finding(f SetFinding, reason Reason, problem string) SetFinding {
	for _, c := range d.claims {
		f.Sources = append(f.Sources, c.source)
	}
	f.Reason, f.Message = reason, fmt.Sprintf("%s %s: it is %s", fault.Quote(f.subject()), problem, d.said())
	return f
}

func (d *demand) said() string {
	var claims []string
	for _, c := range d.claims {
		claims = append(claims, c.String())
	}
	return strings.Join(claims, ", and ")
}

func (f SetFinding) subject() string {
	if f.Component == "" {
		return f.Name
	}
	return f.Name + "+" + f.Component
}
