package database

import (
	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// Device describes the device; nil if it has no identity.
func (d *DB) Device() (device *wire.Device, err error) {
	err = d.file.View(func(tx *boltfile.Tx) error {
		device = d.device(tx)
		return nil
	})
	return device, err
}

func (d *DB) device(tx *boltfile.Tx) *wire.Device {
	id, v := identity(tx), d.view(tx)
	if id == (wire.Identity{}) {
		return nil
	}
	device := &wire.Device{Identity: id, Managed: wire.IsManaged(readUsers(tx).Users)}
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
