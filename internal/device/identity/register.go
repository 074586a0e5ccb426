package identity

import (
	"context"
	"crypto/rsa"
	"fmt"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/wire"
)

// The ways in which a serial is not this device's.
const (
	WrongModel fault.Kind = "serial-for-another-model"
	WrongKey   fault.Kind = "serial-for-another-key"
	// Replaced means that the same serial number is known to belong to another key.
	Replaced fault.Kind = "serial-replaced"
)

// Register stores the one serial of b with its chain, and makes it the identity, if it is for this
// model and a key that the device holds. Only with force does it take the place of another serial number.
// The old key is deleted last, so whichever serial a power cut leaves, its key is still there.
func (d *Device) Register(ctx context.Context, b *bundle.Bundle, force bool) (*wire.Device, error) {
	serial, err := bundle.Only(b.Docs, "serial", WrongInput, "give the file that assertd new serial wrote for this device")
	if err != nil {
		return nil, err
	}
	s, unlock, err := d.lock(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()
	held, err := d.accept(s, serial, force)
	if err != nil {
		return nil, err
	}
	if _, err := d.Daemon.Add(ctx, b, false); err != nil {
		return nil, err
	}
	// Adding succeeds, and changes nothing, if a rival with a revision as high is stored.
	stored, err := d.Daemon.Held(ctx, serial.Ref)
	if err != nil {
		return nil, err
	}
	if stored == nil || stored.Text(deviceKeyID) != held.ID {
		return nil, outranked(serial, stored)
	}
	device, err := d.Daemon.SetDevice(ctx, identityIn(serial), force)
	if err != nil {
		return nil, err
	}
	return device, d.Keys.promote(held)
}

func identityIn(serial *schema.Doc) wire.Identity {
	return wire.Identity{Brand: serial.Text("brand-id"), Model: serial.Text("model"), Serial: serial.Text("serial")}
}

// accept returns the key that serial is for, unless the serial is not for this device.
func (d *Device) accept(s *state, serial *schema.Doc, force bool) (*key, error) {
	offered, id := identityIn(serial), serial.Text(deviceKeyID)
	if offered.ModelRef() != s.ModelRef() {
		return nil, fault.Refuse(WrongModel, "%v is not for this device's model, %s/%s", serial.Ref, s.Brand, s.Model).
			Next("use the serial that was signed for this device's own request")
	}
	held, err := d.Keys.find(id)
	switch {
	case err != nil:
		return nil, err
	case held == nil:
		return nil, fault.Refuse(WrongKey, "%v is for the key %s, which this device does not hold", serial.Ref, id).With("key", id).
			Next("use the serial that was signed for this device's own request, which assertd device request makes")
	case !force && s.Serial != "" && s.Serial != offered.Serial:
		return nil, alreadySet(s.Identity, offered.Serial)
	}
	// A manager that has lost the key must not cost the device the key that it has.
	_, err = d.Keys.signer(held)
	return held, err
}

func alreadySet(current wire.Identity, serial string) error {
	return fault.Refuse(wire.IdentityAlreadySet, "this device is already %v, and the serial would make it %s", current, fault.Quote(serial)).
		With("current", current.String()).With("serial", serial).
		Next("add --force to replace its identity, which changes who may get an account")
}

func outranked(serial, stored *schema.Doc) error {
	rival := "a later revision was stored before"
	if stored != nil {
		rival = fmt.Sprintf("revision %d is stored, for another key", stored.Revision)
	}
	return fault.Refuse(Replaced, "%v has revision %d, and %s", serial.Ref, serial.Revision, rival).
		Next("have the brand sign it with assertd new serial --replaces and the stored serial, which assertd known serial prints")
}

// Import takes over the key that another program made for this device, and reports whether it was new.
func (d *Device) Import(ctx context.Context, private *rsa.PrivateKey) (added bool, err error) {
	s, unlock, err := d.lock(ctx)
	if err != nil {
		return false, err
	}
	defer unlock()
	taken, file := ownKey(private), nextKey
	if s.serial != nil {
		if file = currentKey; s.serial.Text(deviceKeyID) != taken.ID {
			return false, fault.Refuse(WrongKey, "the device's %v is for another key than %s", s.serial.Ref, taken.ID).With("key", taken.ID).
				Next("check that the folder is this device's own")
		}
	}
	if held, err := d.Keys.find(taken.ID); held != nil || err != nil {
		return false, err
	}
	if other, err := d.Keys.load(file); err != nil {
		return false, err
	} else if other != nil {
		return false, d.Keys.inTheWay(other)
	}
	return true, d.Keys.save(file, taken)
}
