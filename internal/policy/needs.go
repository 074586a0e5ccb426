package policy

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
)

// The reasons of CheckNeeds, besides those for which a file is not verified.
const (
	NeedsMet    Reason = "needs-met"
	NeedMissing Reason = "need-missing"
)

// Role says why one snap needs another.
type Role string

// The roles.
const (
	BaseRole     Role = "base"
	SnapdRole    Role = "snapd"
	ProviderRole Role = "default-provider"
)

// Need is a snap that snapd would get from the store before it installs another.
type Need struct {
	// Name comes from a snap.yaml, so it may be any text.
	Name string `json:"snap-name"`
	Role Role   `json:"role"`
	// File is the verified file that meets the need, if CheckNeeds found one.
	File string `json:"file,omitempty"`
}

// Needs lists the snap's base, snapd and the default providers of its content plugs, each once.
// What those need in turn is in their own manifests.
func (m *Manifest) Needs() []Need {
	needs, seen := []Need{}, map[string]bool{"": true, m.Name: true}
	add := func(name string, role Role) {
		if !seen[name] {
			seen[name], needs = true, append(needs, Need{Name: name, Role: role})
		}
	}
	base, snapType := m.Base, m.SnapType()
	switch snapType {
	case "base", "os", "snapd":
		return needs
	case "app", "gadget":
		base = cmp.Or(base, "core")
	}
	if base != "none" {
		add(base, BaseRole)
	}
	// core has a snapd inside, and a gadget or kernel goes only where one runs already.
	if snapType == "app" && base != "core" {
		add("snapd", SnapdRole)
	}
	for _, name := range slices.Sorted(maps.Keys(m.Plugs)) {
		if plug := m.Plugs[name]; cmp.Or(plug.Interface, name) == "content" {
			provider, _ := plug.Attributes["default-provider"].(string)
			provider, _, _ = strings.Cut(provider, ":") // the older form names a slot too
			add(provider, ProviderRole)
		}
	}
	return needs
}

// CheckedFile is one of the files that are to be installed together.
type CheckedFile struct {
	File string `json:"file"`
	*FileAnswer
	// Needs is empty unless the file is a verified snap: no other is opened.
	Needs []Need `json:"needs"`
}

// NeedsAnswer is a yes if every file is verified, and every need is among them.
type NeedsAnswer struct {
	Answer
	Files   []CheckedFile `json:"files"`
	Missing []string      `json:"missing"`
}

// CheckNeeds finds the file for each need. A file goes by the name in its declaration, whatever it calls itself.
func CheckNeeds(files []CheckedFile) *NeedsAnswer {
	a := &NeedsAnswer{Answer: Answer{Assertions: []Evidence{}, Notes: []string{}}, Files: files, Missing: []string{}}
	verified, cited := map[string]string{}, map[string]bool{}
	var unverified *Outcome
	for _, f := range files {
		if f.OK && f.Kind == SnapFile {
			verified[f.Name] = f.File
		}
		if !f.OK && unverified == nil {
			unverified = no(f.Reason, "%s: %s", f.File, f.Message).next("%s", f.Hint)
		}
		for _, e := range f.Assertions {
			if !cited[e.Selector] {
				cited[e.Selector], a.Assertions = true, append(a.Assertions, e)
			}
		}
		for _, note := range f.Notes {
			a.Notes = append(a.Notes, f.File+": "+note)
		}
	}
	// snapd lets core stand in for core16.
	verified["core16"] = cmp.Or(verified["core16"], verified["core"])
	for _, f := range files {
		for i, need := range f.Needs {
			if f.Needs[i].File = verified[need.Name]; f.Needs[i].File == "" {
				a.Missing = append(a.Missing, need.Name)
			}
		}
	}
	slices.Sort(a.Missing)
	a.Missing = slices.Compact(a.Missing)
	switch {
	case unverified != nil:
		a.Outcome = *unverified
	case len(a.Missing) > 0:
		a.Outcome = *no(NeedMissing, "no verified file was given for %s", strings.Join(a.Missing, ", ")).
			next("get each with assertd download --needs NAME, unless the device has it already")
	default:
		a.Outcome = *yes(NeedsMet, "verified %s, and nothing that a snap needs is missing", fault.Count(len(files), "file"))
	}
	return a
}
