// Package identity gives a device a key, has a serial signed for that key, and proves to others
// that the device holds it. Only commands use it; the daemon never sees the key.
//
// On the device, start with Device. Whoever checks a proof uses CheckProof.
package identity

import (
	"context"
	"time"

	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// WrongInput means that a file lacks the one request, serial or proof that was wanted.
const WrongInput fault.Kind = "wrong-identity-input"

const deviceKeyID = "device-key-sha3-384"

// Device is this machine: its daemon, which knows its model and serial, and its keys.
type Device struct {
	Daemon *wire.Client
	Keys   Keys
	// Note hears of what the user may want to know, and is no part of the result.
	Note func(format string, args ...any)
}

// state is the identity at one moment.
type state struct {
	*wire.Device
	model *schema.Doc
	// serial is nil if the device has none. It may be revoked: its key is still the device's.
	serial *schema.Doc
}

// state fails unless the device has a model. That may be revoked, since a serial can come with a new one.
func (d *Device) state(ctx context.Context) (s *state, err error) {
	s = &state{}
	if s.Device, err = d.Daemon.Device(ctx); err != nil {
		return nil, err
	}
	if s.model, err = d.Daemon.Held(ctx, s.ModelRef()); err == nil && s.Serial != "" {
		s.serial, err = d.Daemon.Held(ctx, s.SerialRef())
	}
	return s, err
}

// mustStand refuses to build on an assertion of the identity that does not stand.
func mustStand(ref schema.Ref, doc *schema.Doc, s trust.Standing) error {
	if doc != nil && s.Stands() {
		return nil
	}
	return fault.Refuse(wire.IdentityRevoked, "%v is %s: %s", ref, s.Status, s.Reason).
		With("assertion", ref.String()).With("status", string(s.Status)).Next("add a revision of it that a valid key has signed")
}

// SerialKey returns the id of the key that the device's serial names; "" if it has no serial.
func (d *Device) SerialKey(ctx context.Context) (string, error) {
	s, err := d.state(ctx)
	if err != nil || s.serial == nil {
		return "", err
	}
	return s.serial.Text(deviceKeyID), nil
}

// KeyStatus says whether the device holds its key.
type KeyStatus struct {
	// Held is about the serial's key or, with no serial, one that is waiting for it. It is nil if that cannot be told.
	Held *bool `json:"key-held"`
	// ID is the key that the serial names.
	ID string `json:"device-key-sha3-384,omitempty"`
	// Problem is why the key cannot be used, or why that cannot be told.
	Problem *fault.Error `json:"key-problem,omitempty"`
}

// KeyStatus looks for the key of the device that the daemon has described.
func (d *Device) KeyStatus(ctx context.Context, id wire.Identity) (status KeyStatus, err error) {
	if id.Serial != "" {
		serial, err := d.Daemon.Held(ctx, id.SerialRef())
		if err != nil || serial == nil {
			return status, err
		}
		status.ID = serial.Text(deviceKeyID)
	}
	held, err := d.Keys.Holds(status.ID)
	if err != nil {
		status.Problem = fault.From(err)
	}
	if err == nil || status.Problem.Class == fault.Refused {
		status.Held = &held
	}
	return status, nil
}

// finish signs a draft of one of the types that have no authority.
func (s *signer) finish(draft *signing.Draft) (*schema.Doc, error) {
	unsigned, err := draft.Prepare(s.public, time.Now())
	if err != nil {
		return nil, err
	}
	return unsigned.Sign(s.sign)
}
