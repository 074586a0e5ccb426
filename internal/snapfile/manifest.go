package snapfile

import (
	"cmp"
	"context"
	"encoding/json"
	"os"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/repair"
	"github.com/assertd/assertd/internal/schema"
)

// BadYAML is the kind of a snap.yaml or component.yaml that cannot be read.
const BadYAML fault.Kind = "invalid-snap-yaml"

const snapYAMLPath = "meta/snap.yaml"

type snapYAML struct {
	Name, Type   string
	Plugs, Slots map[string]endpointYAML
	Apps, Hooks  map[string]appYAML
	Components   map[string]struct{ Hooks map[string]appYAML }
}

type appYAML struct {
	Daemon                string
	Plugs, Slots, Aliases []string
}

// ProvenanceIn returns the provenance that a snap or component file gives itself.
func ProvenanceIn(ctx context.Context, f *os.File, kind policy.FileKind) (string, error) {
	path := snapYAMLPath
	if kind == policy.ComponentFile {
		path = "meta/component.yaml"
	}
	data, err := extract(ctx, f, path)
	if err != nil {
		return "", err
	}
	meta, err := decodeYAML[struct{ Provenance string }](data)
	return cmp.Or(meta.Provenance, schema.DefaultProvenance), err
}

// ManifestIn reads the snap.yaml inside a snap file.
func ManifestIn(ctx context.Context, f *os.File) (*policy.Manifest, error) {
	data, err := extract(ctx, f, snapYAMLPath)
	if err != nil {
		return nil, err
	}
	return ParseManifest(data)
}

// ParseManifest reads a snap.yaml. Plugs and slots that only an app or a hook mentions count too.
func ParseManifest(data []byte) (*policy.Manifest, error) {
	y, err := decodeYAML[snapYAML](data)
	if err != nil {
		return nil, err
	}
	if y.Name == "" {
		return nil, badYAML("it has no name")
	}
	m := &policy.Manifest{Name: y.Name, Type: y.Type, Apps: map[string]policy.App{}}
	if m.Plugs, err = endpoints(y.Plugs); err != nil {
		return nil, err
	}
	if m.Slots, err = endpoints(y.Slots); err != nil {
		return nil, err
	}
	for name, app := range y.Apps {
		m.Apps[name] = policy.App{Service: app.Daemon != "", Aliases: app.Aliases}
	}
	addMentioned(m, y.Apps)
	addMentioned(m, y.Hooks)
	for _, component := range y.Components {
		addMentioned(m, component.Hooks)
	}
	return m, nil
}

func addMentioned(m *policy.Manifest, users map[string]appYAML) {
	add := func(all map[string]policy.Endpoint, names []string) {
		for _, name := range names {
			if _, declared := all[name]; !declared {
				all[name] = endpoint(name, name, map[string]any{})
			}
		}
	}
	for _, user := range users {
		add(m.Plugs, user.Plugs)
		add(m.Slots, user.Slots)
	}
}

func endpoints(declared map[string]endpointYAML) (map[string]policy.Endpoint, error) {
	all := map[string]policy.Endpoint{}
	for name, e := range declared {
		value := e.value
		attributes, isMap := value.(map[string]any)
		if isMap {
			value = attributes["interface"]
			delete(attributes, "interface")
			delete(attributes, "label")
		} else {
			attributes = map[string]any{}
		}
		iface, isText := value.(string)
		if !isText && value != nil {
			return nil, badYAML("the plug or slot " + fault.Quote(name) + " must be empty, the name of an interface, or a map whose interface is such a name")
		}
		if _, err := json.Marshal(attributes); err != nil {
			return nil, badYAML("the plug or slot " + fault.Quote(name) + " has an attribute that is no string, boolean, finite number, list or map")
		}
		all[name] = endpoint(name, cmp.Or(iface, name), attributes)
	}
	return all, nil
}

// endpoint fills in the one default that rules commonly compare: a content tag is the plug's or slot's name.
func endpoint(name, iface string, attributes map[string]any) policy.Endpoint {
	if iface == "content" && attributes["content"] == nil && attributes["compatibility"] == nil {
		attributes["content"] = name
	}
	return policy.Endpoint{Interface: iface, Attributes: attributes}
}

func decodeYAML[T any](data []byte) (value T, err error) {
	if len(data) > limits.SnapYAML {
		return value, yamlTooLarge()
	}
	var root yaml.Node
	text, _ := repair.Text(data)
	if err = yaml.Unmarshal(text, &root); err == nil {
		if len(root.Content) == 0 || root.Content[0].Kind != yaml.MappingNode {
			return value, badYAML("it is not a map of keys and values")
		}
		retag(&root)
		err = root.Decode(&value)
	}
	if err != nil {
		return value, badYAML(strings.Join(strings.Fields(strings.TrimPrefix(err.Error(), "yaml: ")), " "))
	}
	return value, nil
}

// retag makes text of keys and dates, as JSON has no other place for them.
func retag(parent *yaml.Node) {
	for i, n := range parent.Content {
		if isKey := parent.Kind == yaml.MappingNode && i%2 == 0; isKey && n.Kind == yaml.ScalarNode && n.Tag != "!!merge" || n.Tag == "!!timestamp" {
			n.Tag = "!!str"
		}
		retag(n)
	}
}

// oldBooleans reads yes, no, on and off as YAML 1.1 does, which is the YAML of snaps.
func oldBooleans(n *yaml.Node) {
	for i, child := range n.Content {
		if n.Kind != yaml.MappingNode || i%2 == 1 {
			oldBooleans(child)
		}
	}
	var b bool
	if n.Kind == yaml.ScalarNode && n.Style == 0 && n.Tag == "!!str" && n.Decode(&b) == nil {
		n.Tag, n.Value = "!!bool", strconv.FormatBool(b)
	}
}

// endpointYAML is a plug or slot in any of its forms.
type endpointYAML struct{ value any }

func (e *endpointYAML) UnmarshalYAML(n *yaml.Node) error {
	oldBooleans(n)
	return n.Decode(&e.value)
}

func badYAML(problem string) error {
	return fault.Refuse(BadYAML, "not a valid snap.yaml: %s", problem).Next("give the snap's meta/snap.yaml, or the .snap file itself")
}

func yamlTooLarge() error {
	return fault.Refuse(fault.TooLarge, "the snap's description is over the limit of %d KiB", limits.SnapYAML>>10).
		With("limit", strconv.Itoa(limits.SnapYAML)).Next("check that it is the right file")
}
