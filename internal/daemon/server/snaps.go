package server

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/fault"
)

// BadInstalled is the kind of a failure to read the file of serve --installed.
const BadInstalled fault.Kind = "installed-unreadable"

// The kinds that snapd's clients expect.
const (
	NoSuchSnap   fault.Kind = "snap-not-found"
	NoSuchOption fault.Kind = "option-not-found"
)

// installed reads the file for each request: it is small, and a change within one tick of the clock must not be missed.
func (s *Server) installed(r *request) (snapfile.List, error) {
	if s.Installed == "" {
		return nil, nil
	}
	list, err := snapfile.ReadList(s.Installed)
	if err == nil {
		return list, nil
	}
	if !r.admin { // the cause quotes the file, which the caller may have no right to read
		return nil, fault.Fail(BadInstalled, "the list of installed snaps cannot be read").Next("ask again with sudo to see why")
	}
	cause := *fault.From(err)
	cause.Class, cause.Kind, cause.File = fault.Failed, BadInstalled, s.Installed
	cause.Message += "; this is the list that assertd serve --installed names"
	return nil, &cause
}

// SnapdSnap is as much of snapd's description of a snap as a list of installed snaps can fill.
type SnapdSnap struct {
	Name               string             `json:"name"`
	ID                 string             `json:"id"`
	Revision           string             `json:"revision"`
	Version            string             `json:"version"`
	Status             string             `json:"status"`
	Type               string             `json:"type"`
	Confinement        string             `json:"confinement"`
	Channel            string             `json:"tracking-channel,omitempty"`
	Publisher          snapfile.Publisher `json:"publisher,omitzero"`
	IgnoreValidation   bool               `json:"ignore-validation"`
	Components         []SnapdComponent   `json:"components,omitempty"`
	UnlistedComponents bool               `json:"unlisted-components,omitempty"`
}

// SnapdComponent is an installed component.
type SnapdComponent struct {
	Name     string `json:"name"`
	Revision string `json:"revision,omitempty"`
}

func describeSnap(l snapfile.Listed) SnapdSnap {
	// snap list prints these as they come, and a blank or a space would shift its columns.
	cell := func(text string) string { return strings.ReplaceAll(fault.Printable(text), " ", "_") }
	snap := SnapdSnap{
		Name: cmp.Or(l.Name, l.ID), ID: l.ID, Revision: cmp.Or(l.Revision, "unset"), Version: cmp.Or(cell(l.Version), "-"), Status: "active",
		Type: cmp.Or(cell(l.Type), "app"), Confinement: cmp.Or(l.Confinement, "strict"), Channel: cell(l.Channel), Publisher: l.Publisher,
		IgnoreValidation: l.IgnoreValidation, UnlistedComponents: l.UnlistedComponents,
	}
	snap.Publisher.Username = cell(l.Publisher.Username)
	if l.Disabled {
		snap.Status = "installed"
	}
	for _, c := range l.Components {
		snap.Components = append(snap.Components, SnapdComponent{c.Name, c.Revision})
		// In this answer a component with no revision reads as not installed.
		snap.UnlistedComponents = snap.UnlistedComponents || c.Revision == ""
	}
	return snap
}

func (s *Server) getSnaps(r *request) (any, error) {
	params, err := r.params()
	if err != nil {
		return nil, err
	}
	selected := params["select"]
	if !slices.Contains([]string{"", "all", "enabled", "refresh-inhibited"}, selected) {
		return nil, fault.Usage(`invalid select parameter %s: it must be "all", "enabled" or "refresh-inhibited"`, fault.Quote(selected))
	}
	list, err := s.installed(r)
	if err != nil {
		return nil, err
	}
	snaps, names := []SnapdSnap{}, commaList(params["snaps"])
	for _, l := range list {
		leftOut := selected == "refresh-inhibited" || selected == "enabled" && l.Disabled
		if snap := describeSnap(l); !leftOut && (len(names) == 0 || slices.Contains(names, snap.Name)) {
			snaps = append(snaps, snap)
		}
	}
	return snaps, nil
}

func commaList(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
}

func (s *Server) getSnap(r *request) (any, error) {
	list, err := s.installed(r)
	if err != nil {
		return nil, err
	}
	name := r.PathValue("snap")
	for _, l := range list {
		if snap := describeSnap(l); snap.Name == name {
			return snap, nil
		}
	}
	return nil, &snapdError{status: http.StatusNotFound, Message: "snap not installed", Kind: NoSuchSnap, Value: name}
}

// getConf has one option. Clients wait for it before they add assertions, and there is no seeding to wait for.
func (s *Server) getConf(r *request) (any, error) {
	params, err := r.params()
	if err != nil {
		return nil, err
	}
	name, options := r.PathValue("snap"), map[string]any{}
	if name == "system" || name == "core" {
		options = map[string]any{"seed": map[string]bool{"loaded": true}, "seed.loaded": true}
	}
	keys, found := commaList(params["keys"]), map[string]any{}
	if len(keys) == 0 {
		delete(options, "seed.loaded")
		return options, nil
	}
	for _, key := range keys {
		if found[key] = options[key]; found[key] == nil {
			return nil, &snapdError{
				status: http.StatusBadRequest, Kind: NoSuchOption, Value: map[string]string{"SnapName": name, "Key": key},
				Message: "snap " + fault.Quote(name) + " has no " + fault.Quote(key) + " configuration option: this is assertd, whose only one is system's seed.loaded",
			}
		}
	}
	return found, nil
}
