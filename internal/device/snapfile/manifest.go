package snapfile

import (
	"cmp"
	"context"
	"maps"
	"os"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
)

// ProvenanceIn returns the provenance that a snap or component file gives itself.
func ProvenanceIn(ctx context.Context, f *os.File, kind policy.FileKind) (string, error) {
	if kind != policy.ComponentFile {
		m, err := ManifestIn(ctx, f)
		if err != nil {
			return "", err
		}
		return m.Provenance, nil
	}
	data, err := extract(ctx, f, "meta/component.yaml")
	if err != nil {
		return "", err
	}
	r, top := readYAML(data)
	provenance := r.text(top.last("provenance"))
	return cmp.Or(provenance, schema.DefaultProvenance), r.err
}

// ManifestIn reads the snap.yaml inside a snap file. An error of class fault.Failed says nothing about the file.
func ManifestIn(ctx context.Context, f *os.File) (*policy.Manifest, error) {
	data, err := extract(ctx, f, "meta/snap.yaml")
	if err != nil {
		return nil, err
	}
	return ParseManifest(data)
}

// ParseManifest reads a snap.yaml as snapd does. Plugs and slots that only an app or a hook mentions count too.
func ParseManifest(data []byte) (*policy.Manifest, error) { return parseManifest("", data) }

// ParseOffered reads the snap.yaml that a store sends with the snap of this name. A store may leave out any or all of it.
func ParseOffered(name, text string) (*policy.Manifest, error) {
	if strings.TrimSpace(text) == "" {
		text = "{}"
	}
	return parseManifest(name, []byte(text))
}

func parseManifest(defaultName string, data []byte) (*policy.Manifest, error) {
	r, top := readYAML(data)
	name := cmp.Or(r.text(top.last("name")), defaultName)
	if name == "" {
		r.refuse(nil, "it has no name")
	}
	m := &policy.Manifest{
		Name: name, Type: r.snapType(top), Base: r.text(top.last("base")),
		Provenance: cmp.Or(r.text(top.last("provenance")), schema.DefaultProvenance),
		Plugs:      r.endpoints(top, policy.PlugSide), Slots: r.endpoints(top, policy.SlotSide), Apps: map[string]policy.App{},
	}
	for _, e := range r.section(top, "apps") {
		app := r.entries(e.value)
		m.Apps[e.key.Value] = policy.App{Service: r.text(app.last("daemon")) != "", Aliases: r.texts(app.last("aliases"))}
		r.addMentioned(m, app)
	}
	hooks := r.section(top, "hooks")
	for _, e := range r.section(top, "components") {
		hooks = append(hooks, r.section(r.entries(e.value), "hooks")...)
	}
	for _, e := range hooks {
		r.addMentioned(m, r.entries(e.value))
	}
	if err := cmp.Or(r.err, m.Check()); err != nil {
		return nil, err
	}
	return m, nil
}

// snapType judges every type that is given, even one that a later one replaces.
func (r *yamlReader) snapType(top entries) string {
	for _, e := range top {
		if e.key.Value == "type" && !isNull(e.value) {
			if err := policy.CheckSnapType(r.text(e.value)); err != nil {
				r.fail(e.value, fault.From(err))
			}
		}
	}
	return r.text(top.last("type"))
}

func (r *yamlReader) addMentioned(m *policy.Manifest, user entries) {
	add := func(all map[string]policy.Endpoint, key string) {
		for _, name := range r.texts(user.last(key)) {
			if _, declared := all[name]; !declared {
				all[name] = policy.Endpoint{Interface: name}
			}
		}
	}
	add(m.Plugs, "plugs")
	add(m.Slots, "slots")
}

func (r *yamlReader) endpoints(top entries, side policy.Side) map[string]policy.Endpoint {
	all := map[string]policy.Endpoint{}
	for _, e := range r.section(top, string(side)+"s") {
		all[e.key.Value] = r.endpoint(side, e.key.Value, e.value)
	}
	return all
}

func (r *yamlReader) endpoint(side policy.Side, name string, n *yaml.Node) policy.Endpoint {
	subject := "the " + string(side) + " " + fault.Quote(name)
	e := policy.Endpoint{Interface: name}
	switch value := r.value(n, 0).(type) {
	case nil:
	case string:
		e.Interface = value
	case map[string]any:
		for _, key := range []string{"interface", "label"} {
			given, present := value[key]
			text, isText := given.(string)
			if present && !isText {
				r.refuse(n, "the %s of %s must be a string", key, subject)
			}
			if present && key == "interface" {
				e.Interface = text
			}
			delete(value, key)
		}
		e.Attributes = value
	default:
		r.refuse(n, "%s must be empty, the name of an interface, or a map", subject)
	}
	if e.Interface == "" {
		r.refuse(n, "%s has an empty interface", subject)
	}
	return e
}

// section returns the entries of a map such as plugs, with the last of each name.
// If the section itself is repeated, snapd joins them all, and an empty one starts afresh.
func (r *yamlReader) section(parent entries, name string) entries {
	byName := map[string]entry{}
	for _, part := range parent {
		if part.key.Value != name {
			continue
		}
		if isNull(part.value) {
			clear(byName)
		}
		for _, e := range r.entries(part.value) {
			byName[e.key.Value] = e
		}
	}
	return slices.SortedFunc(maps.Values(byName), func(a, b entry) int { return cmp.Compare(a.key.Value, b.key.Value) })
}
