package database

import (
	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

const identitySetting = "identity"

// SetIdentity makes id the device's. Its assertions must be stored and stand. Only
// with force does it replace an identity; giving one its first serial replaces nothing.
func (d *DB) SetIdentity(id wire.Identity, force bool) error {
	return d.file.Update(func(tx *boltfile.Tx) error {
		if err := checkIdentity(d.view(tx), id); err != nil {
			return err
		}
		old := identity(tx)
		if !force && old != (wire.Identity{}) && old != id && old != (wire.Identity{Brand: id.Brand, Model: id.Model}) {
			return fault.Refuse(wire.IdentityAlreadySet, "this device is already %v", old).
				With("current", old.String()).With("requested", id.String()).
				Next("add --force to replace its identity, which changes who may get an account")
		}
		boltfile.Set(tx, identitySetting, id)
		return nil
	})
}

// ForgetSerial leaves the device with its model alone, and returns the identity that it had. The assertion stays stored.
func (d *DB) ForgetSerial() (old wire.Identity, err error) {
	err = d.file.Update(func(tx *boltfile.Tx) error {
		if old = identity(tx); old.Serial != "" {
			boltfile.Set(tx, identitySetting, wire.Identity{Brand: old.Brand, Model: old.Model})
		}
		return nil
	})
	return old, err
}

func checkIdentity(v *trust.View, id wire.Identity) error {
	refs := []schema.Ref{id.ModelRef()}
	if id.Serial != "" {
		refs = append(refs, id.SerialRef())
	}
	for _, ref := range refs {
		doc := v.Get(ref)
		if doc == nil {
			return notStored(v, id, ref)
		}
		if s := v.Standing(doc); !s.Stands() {
			return fault.Refuse(wire.IdentityRevoked, "%v is %s: %s", ref, s.Status, s.Reason).
				With("assertion", ref.String()).With("status", string(s.Status)).
				Next("add a revision of it that a valid key has signed")
		}
	}
	return nil
}

func notStored(v *trust.View, id wire.Identity, ref schema.Ref) error {
	e := fault.Missing(fault.NotFound, "%v is not stored", ref).With("assertion", ref.String()).
		Next("add it with assertd ack, or see what is stored: assertd known %s", ref.Type)
	if ref.Type == "serial" {
		if others := v.Find("serial", map[string]string{"serial": id.Serial}); len(others) > 0 {
			owner := wire.Identity{Brand: others[0].Text("brand-id"), Model: others[0].Text("model")}
			e.Message += "; that serial belongs to the model " + owner.String()
			return e.With("belongs-to", owner.String())
		}
	}
	return e
}

func identity(tx *boltfile.Tx) wire.Identity {
	id, _ := boltfile.Setting[wire.Identity](tx, identitySetting)
	return id
}

// Identity returns what an admin last set; zero if nobody has.
func (d *DB) Identity() (id wire.Identity, err error) {
	err = d.file.View(func(tx *boltfile.Tx) error {
		id = identity(tx)
		return nil
	})
	return id, err
}

// ViewDevice is View, with the identity of the same moment. The assertions
// that it names may have been revoked or forgotten since it was set.
func (d *DB) ViewDevice(fn func(v *trust.View, id wire.Identity) error) error {
	return d.file.View(func(tx *boltfile.Tx) error { return fn(d.view(tx), identity(tx)) })
}
