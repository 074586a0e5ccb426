package policy

// Manifest is the part of a snap.yaml that decisions read.
type Manifest struct {
	Name string `json:"name,omitempty"`
	// Type is app if empty.
	Type  string              `json:"type,omitempty"`
	Plugs map[string]Endpoint `json:"plugs,omitempty"`
	Slots map[string]Endpoint `json:"slots,omitempty"`
	Apps  map[string]App      `json:"apps,omitempty"`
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

// noteOtherName points out a snap.yaml that may have been given by mistake. It is no error, as snaps get renamed.
func (in *inquiry) noteOtherName(m *Manifest, snap Snap) {
	if m != nil && m.Name != "" && m.Name != snap.Name {
		in.note("the snap.yaml given for %v is that of %v", snap, Snap{Name: m.Name})
	}
}
