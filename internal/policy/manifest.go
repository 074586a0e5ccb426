package policy

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// InvalidManifest is the kind of a snap.yaml that snapd would refuse.
const InvalidManifest fault.Kind = "invalid-snap-yaml"

// Manifest is the part of a snap.yaml that decisions read.
type Manifest struct {
	Name string `json:"name,omitempty"`
	// Type is as it was written. SnapType says what it means.
	Type  string              `json:"type,omitempty"`
	Plugs map[string]Endpoint `json:"plugs,omitempty"`
	Slots map[string]Endpoint `json:"slots,omitempty"`
	Apps  map[string]App      `json:"apps,omitempty"`

	// No question to the daemon depends on these.
	Base, Provenance string `json:"-"`
}

// Endpoint is a plug or a slot.
type Endpoint struct {
	// Interface is the plug's or slot's own name if empty.
	Interface string `json:"interface,omitempty"`
	// Attributes are as constraint.ValueOf takes them.
	Attributes map[string]any `json:"attributes,omitempty"`
}

// App is a command or a service of a snap.
type App struct {
	Service bool     `json:"service,omitempty"`
	Aliases []string `json:"aliases,omitempty"`
}

// SnapType is app, gadget, kernel, base, os or snapd.
func (m *Manifest) SnapType() string {
	switch {
	case m.Name == "snapd":
		return "snapd"
	case m.Type == "" || m.Type == "application":
		return "app"
	}
	return m.Type
}

// CheckSnapType refuses what snapd does not take as the type in a snap.yaml.
func CheckSnapType(written string) error {
	if slices.Contains([]string{"app", "application", "gadget", "kernel", "base", "os", "snapd"}, written) {
		return nil
	}
	return BadManifest("%s is not a type of snap", fault.Quote(written)).Next("the types are app, gadget, kernel, base, os and snapd")
}

// BadManifest refuses a snap.yaml.
func BadManifest(format string, args ...any) *fault.Error {
	return fault.Refuse(InvalidManifest, "not a valid snap.yaml: "+format, args...)
}

// Check refuses what snapd would, whether it came as YAML or as JSON. Having no manifest is fine.
func (m *Manifest) Check() error {
	if m == nil {
		return nil
	}
	if err := CheckSnapType(cmp.Or(m.Type, "app")); err != nil {
		return err
	}
	for _, side := range []Side{PlugSide, SlotSide} {
		all := onSide(side, m.Plugs, m.Slots)
		for _, name := range slices.Sorted(maps.Keys(all)) {
			attributes := all[name].Attributes
			for _, key := range slices.Sorted(maps.Keys(attributes)) {
				if flaw := attributeFlaw(key, attributes[key]); flaw != "" {
					return BadManifest("the attribute %s of the %s %s %s", fault.Quote(key), side, fault.Quote(name), flaw).
						Next("correct the attribute, or leave it out")
				}
			}
		}
	}
	return nil
}

func attributeFlaw(key string, value any) string {
	switch {
	case key == "":
		return "has no name"
	case strings.HasPrefix(key, "$"):
		return "starts with $, which is reserved"
	}
	return valueFlaw(value, 0)
}

func valueFlaw(value any, depth int) string {
	var parts []any
	switch v := value.(type) {
	case nil:
		return "is null, or holds a null"
	case json.Number:
		// Beyond 64 bits, snapd's YAML reads digits as a float.
		if _, err := strconv.ParseUint(string(v), 10, 64); err == nil {
			if _, err := v.Int64(); err != nil {
				return "has an integer that is too large"
			}
		}
	case []any:
		parts = v
	case map[string]any:
		parts = slices.Collect(maps.Values(v))
	}
	if len(parts) > 0 && depth == limits.Nesting {
		return "nests too deeply"
	}
	for _, part := range parts {
		if flaw := valueFlaw(part, depth+1); flaw != "" {
			return flaw
		}
	}
	return ""
}

// withDefaults adds the attributes that snapd fills in before it asks the rules.
func withDefaults(side Side, name, iface string, given map[string]any) map[string]any {
	if iface != "content" && iface != "shared-memory" && iface != "custom-device" {
		return given
	}
	all := make(map[string]any, len(given)+2)
	maps.Copy(all, given)
	// Each of the three calls its tag after itself.
	tag, isText := all[iface].(string)
	untagged := tag == "" && (isText || all[iface] == nil)
	switch {
	case iface == "content":
		compatibility, _ := all["compatibility"].(string)
		untagged = tag == "" && compatibility == ""
	case iface == "shared-memory" && side == PlugSide:
		if all["private"] == nil {
			all["private"] = false
		}
		private, _ := all["private"].(bool)
		untagged = untagged && !private
	}
	if untagged {
		all[iface] = name
	}
	return all
}

// noteOtherName points out a snap.yaml that may have been given by mistake. It is no error, as snaps get renamed.
func (in *inquiry) noteOtherName(m *Manifest, snap Snap) {
	if m != nil && m.Name != "" && m.Name != snap.Name {
		in.note("the snap.yaml given for %v is that of %v", snap, Snap{Name: m.Name})
	}
}
