package database

import (
	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Device is the identity, and how its assertions stand now.
type Device struct {
	Identity
	ModelStanding  trust.Standing `json:"model-standing"`
	SerialStanding trust.Standing `json:"serial-standing,omitzero"`
	Managed        bool           `json:"managed"`

	// ModelDoc and SerialDoc are nil unless they stand.
	ModelDoc, SerialDoc *schema.Doc `json:"-"`
}

// Stands reports whether decisions may rest on all of the identity.
func (d *Device) Stands() bool {
	return d.ModelStanding.Stands() && (d.Serial == "" || d.SerialStanding.Stands())
}

// Device describes the device; nil if it has no identity.
func (d *DB) Device() (device *Device, err error) {
	err = d.store.View(func(tx *boltfile.Tx) error {
		device = d.device(tx)
		return nil
	})
	return device, err
}

func (d *DB) device(tx *boltfile.Tx) *Device {
	id, v := identity(tx), d.view(tx)
	if id == (Identity{}) {
		return nil
	}
	device := &Device{Identity: id, Managed: IsManaged(readUsers(tx).Users)}
	device.ModelDoc, device.ModelStanding = standingDoc(v, id.ModelRef())
	switch {
	case id.Serial == "":
	case device.ModelDoc == nil:
		device.SerialStanding = trust.Standing{Status: device.ModelStanding.Status, Reason: "a serial counts only with its model"}
	default:
		device.SerialDoc, device.SerialStanding = standingDoc(v, id.SerialRef())
	}
	return device
}

func standingDoc(v *trust.View, ref schema.Ref) (*schema.Doc, trust.Standing) {
	doc := v.Get(ref)
	if doc == nil {
		return nil, trust.Standing{Status: trust.Missing, Reason: ref.String() + " is no longer stored"}
	}
	s := v.Standing(doc)
	if !s.Stands() {
		return nil, s
	}
	return doc, s
}
