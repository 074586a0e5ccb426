package database

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// The ways in which an identity is refused.
const (
	IdentityAlreadySet fault.Kind = "identity-already-set"
	IdentityRevoked    fault.Kind = "identity-revoked"
)

const identitySetting = "identity"

// Identity says which stored model and serial are this device's. Serial may be empty.
type Identity struct {
	Brand  string `json:"brand-id"`
	Model  string `json:"model"`
	Serial string `json:"serial"`
}

// ParseIdentity reads BRAND/MODEL[/SERIAL].
func ParseIdentity(text string) (Identity, error) {
	parts := strings.Split(text, "/")
	if len(parts) < 2 || len(parts) > 3 || slices.Contains(parts, "") {
		return Identity{}, fault.Usage("%s is not of the form BRAND/MODEL or BRAND/MODEL/SERIAL", fault.Quote(text)).
			Next("take the brand-id and model from: assertd known model")
	}
	parts = append(parts, "")
	return Identity{parts[0], parts[1], parts[2]}, nil
}

func (id Identity) String() string {
	return strings.TrimRight(id.Brand+"/"+id.Model+"/"+id.Serial, "/")
}

// ModelRef refers to the device's model.
func (id Identity) ModelRef() schema.Ref { return schema.ModelRef(id.Brand, id.Model) }

// SerialRef refers to the device's serial.
func (id Identity) SerialRef() schema.Ref {
	return schema.NewRef("serial", id.Brand, id.Model, id.Serial)
}

// SetIdentity makes id the device's. Its assertions must be stored and stand. Only
// with force does it replace an identity; giving one its first serial replaces nothing.
func (d *DB) SetIdentity(id Identity, force bool) error {
	return d.store.Update(func(tx *boltfile.Tx) error {
		if err := checkIdentity(d.view(tx), id); err != nil {
			return err
		}
		old := identity(tx)
		if !force && old != (Identity{}) && old != id && old != (Identity{Brand: id.Brand, Model: id.Model}) {
			return fault.Refuse(IdentityAlreadySet, "this device is already %v", old).
				With("current", old.String()).With("requested", id.String()).
				Next("add --force to replace its identity, which changes who may get an account")
		}
		boltfile.Set(tx, identitySetting, id)
		return nil
	})
}

// ForgetSerial leaves the device with its model alone, and returns the identity that it had. The assertion stays stored.
func (d *DB) ForgetSerial() (old Identity, err error) {
	err = d.store.Update(func(tx *boltfile.Tx) error {
		if old = identity(tx); old.Serial != "" {
			boltfile.Set(tx, identitySetting, Identity{Brand: old.Brand, Model: old.Model})
		}
		return nil
	})
	return old, err
}

func checkIdentity(v *trust.View, id Identity) error {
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
			return fault.Refuse(IdentityRevoked, "%v is %s: %s", ref, s.Status, s.Reason).
				With("assertion", ref.String()).With("status", string(s.Status)).
				Next("add a revision of it that a valid key has signed")
		}
	}
	return nil
}

func notStored(v *trust.View, id Identity, ref schema.Ref) error {
	e := fault.Missing(fault.NotFound, "%v is not stored", ref).With("assertion", ref.String()).
		Next("add it with assertd ack, or see what is stored: assertd known %s", ref.Type)
	if ref.Type == "serial" {
		if others := v.Find("serial", map[string]string{"serial": id.Serial}); len(others) > 0 {
			owner := Identity{Brand: others[0].Text("brand-id"), Model: others[0].Text("model")}
			e.Message += "; that serial belongs to the model " + owner.String()
			return e.With("belongs-to", owner.String())
		}
	}
	return e
}

func identity(tx *boltfile.Tx) Identity {
	id, _ := boltfile.Setting[Identity](tx, identitySetting)
	return id
}

// Identity returns what an admin last set; zero if nobody has.
func (d *DB) Identity() (id Identity, err error) {
	err = d.store.View(func(tx *boltfile.Tx) error {
		id = identity(tx)
		return nil
	})
	return id, err
}

// ViewDevice is View, with the identity of the same moment. The assertions
// that it names may have been revoked or forgotten since it was set.
func (d *DB) ViewDevice(fn func(v *trust.View, id Identity) error) error {
	return d.store.View(func(tx *boltfile.Tx) error { return fn(d.view(tx), identity(tx)) })
}
