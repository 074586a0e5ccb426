package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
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

func (m merged) conflict() bool { return m.required && m.invalid }

func (d *demand) merge() (m merged) {
	for _, c := range d.claims {
		m.required = m.required || c.presence == presenceRequired
		m.revision = cmp.Or(m.revision, c.revision)
		// No revision can satisfy two different ones.
		m.invalid = m.invalid || c.presence == presenceInvalid || c.revision != "" && c.revision != m.revision
	}
	return m
}

// installedIndex finds installed snaps, or components, by their places in the list.
type installedIndex struct {
	all          []Installed
	byID, byName map[string][]int
}

func newInstalledIndex(installed []Installed) installedIndex {
	r := installedIndex{installed, map[string][]int{}, map[string][]int{}}
	for i, s := range installed {
		r.byID[s.ID], r.byName[storeName(s.Name)] = append(r.byID[s.ID], i), append(r.byName[storeName(s.Name)], i)
	}
	return r
}

// matching goes by id, and by name only when either side has no id.
func (r installedIndex) matching(d *demand) (found []Installed) {
	var places []int
	if d.id != "" {
		places = slices.Clone(r.byID[d.id])
	}
	for _, name := range d.names {
		for _, i := range r.byName[name] {
			if d.id == "" || r.all[i].ID == "" {
				places = append(places, i)
			}
		}
	}
	slices.Sort(places)
	for _, i := range places {
		found = append(found, r.all[i])
	}
	return found
}

func (ds *demands) check(installed []Installed) []SetFinding {
	findings, snaps := []SetFinding{}, newInstalledIndex(installed)
	for _, d := range ds.all {
		instances := snaps.matching(d)
		findings = append(findings, d.check(d.subject(), instances)...)
		findings = append(findings, d.componentConflicts()...)
		if len(instances) == 0 && d.merge().required {
			instances = []Installed{{}} // its components are missing with it
		}
		for _, snap := range instances {
			// Each further instance could repeat a finding for every component.
			if len(findings) < limits.ComponentFindings {
				findings = append(findings, d.checkComponents(snap)...)
			}
		}
	}
	return findings
}

func (d *demand) subject() SetFinding { return SetFinding{Snap: Snap{d.names[0], d.id}} }

func (d *demand) componentConflicts() (findings []SetFinding) {
	subject := d.subject()
	for _, component := range d.components.all {
		if subject.Component = component.names[0]; component.merge().conflict() {
			findings = append(findings, component.check(subject, nil)...)
		}
	}
	return findings
}

func (d *demand) checkComponents(snap Installed) (findings []SetFinding) {
	subject, listed := d.subject(), newInstalledIndex(snap.Components)
	subject.Name = cmp.Or(snap.Name, subject.Name)
	for _, component := range d.components.all {
		subject.Component = component.names[0]
		switch m, found := component.merge(), listed.matching(component); {
		case m.conflict():
		case len(found) == 0 && snap.UnlistedComponents && m != (merged{}):
			findings = append(findings, component.finding(subject, ComponentsUnknown, "cannot be checked without a JSON list that names the snap's components"))
		default:
			findings = append(findings, component.check(subject, found)...)
		}
	}
	return findings
}

func (d *demand) check(subject SetFinding, instances []Installed) (findings []SetFinding) {
	m := d.merge()
	if m.conflict() {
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
		if f.Found = clipWord(s.Revision); f.Component == "" {
			f.Name = cmp.Or(s.Name, f.Name)
		}
		if m.invalid {
			findings = append(findings, d.finding(f, InvalidSnap, "must not be installed"))
		} else if m.revision != "" && m.revision != s.Revision {
			findings = append(findings, d.finding(f, WrongRevision, "is at revision "+cmp.Or(f.Found, "unknown")))
		}
	}
	return findings
}

// conflicts finds what no installed snaps could meet.
func (ds *demands) conflicts() (findings []SetFinding) {
	for _, d := range ds.all {
		if d.merge().conflict() {
			findings = append(findings, d.check(d.subject(), nil)...)
		}
		findings = append(findings, d.componentConflicts()...)
	}
	return findings
}

// except leaves out the snaps that were installed with validation ignored.
func (ds *demands) except(installed []Installed) *demands {
	snaps := newInstalledIndex(installed)
	return &demands{all: slices.DeleteFunc(slices.Clone(ds.all), func(d *demand) bool {
		instances := snaps.matching(d)
		return len(instances) > 0 && !slices.ContainsFunc(instances, func(s Installed) bool { return !s.IgnoreValidation })
	})}
}

// clipWord bounds a word of the question that findings repeat. No real name or revision is so long.
func clipWord(word string) string {
	const most = 100
	if len(word) <= most {
		return word
	}
	return strings.ToValidUTF8(word[:most], "") + "..."
}

func (d *demand) finding(f SetFinding, reason Reason, problem string) SetFinding {
	for _, c := range d.claims {
		f.Sources = append(f.Sources, c.source)
	}
	f.Name = clipWord(f.Name)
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
