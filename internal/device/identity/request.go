package identity

import (
	"context"
	"crypto/rand"

	"github.com/assertd/assertd/internal/brand/recipe"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
)

// SerialOptions is what a device asks for.
type SerialOptions struct {
	// Serial is the serial number that it proposes; by default the one that it has.
	Serial string
	// Body describes the device, usually in YAML.
	Body string
	// NewKey asks for a serial for another key than the present serial's.
	NewKey bool
}

// applicant is a device that is about to ask for a serial.
type applicant struct {
	*state
	*signer
	options SerialOptions
}

// hasSerial reports whether the key that asks is the present serial's.
func (a *applicant) hasSerial() bool {
	return a.serial != nil && a.serial.Text(deviceKeyID) == a.public.ID()
}

// newApplicant chooses the key that asks: the serial's, or else the one that is waiting, which it may have to make.
func (d *Device) newApplicant(ctx context.Context, options SerialOptions) (*applicant, error) {
	if options.Serial != "" {
		if err := recipe.CheckSerialNumber(options.Serial); err != nil {
			return nil, err
		}
	}
	s, unlock, err := d.lock(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()
	if err := mustStand(s.ModelRef(), s.model, s.ModelStanding); err != nil {
		return nil, err
	}
	held, err := d.keyOfSerial(s)
	switch {
	case err != nil && (!options.NewKey || !fault.Is(err, UnusableKey)):
		return nil, err
	case held != nil && !options.NewKey && d.Keys.Managed != "" && d.Keys.Managed != held.Managed:
		return nil, fault.Usage("the device's serial is for another key than %s", fault.Quote(d.Keys.Managed)).Next("add --new-key to change to that key")
	case held == nil || options.NewKey:
		if held, err = d.Keys.next(); err != nil {
			return nil, err
		}
	}
	a := &applicant{state: s, options: options}
	if a.signer, err = d.Keys.signer(held); err != nil {
		return nil, err
	}
	if options.NewKey && a.hasSerial() {
		return nil, fault.Refuse(KeyInTheWay, "the key manager's key %s is the one that the device has now", fault.Quote(held.Managed)).
			Next("make another with the manager's own tools, and name it with --key")
	}
	if options.Serial == "" {
		a.options.Serial = s.Serial
	}
	return a, nil
}

// lock locks the keys, and returns the identity as it is then. A device with no model gets no folder.
func (d *Device) lock(ctx context.Context) (s *state, unlock func(), err error) {
	if _, err = d.state(ctx); err != nil {
		return nil, nil, err
	}
	if unlock, err = d.Keys.lock(); err != nil {
		return nil, nil, err
	}
	if s, err = d.state(ctx); err != nil {
		unlock()
	}
	return s, unlock, err
}

// keyOfSerial returns the key of the present serial, or nil. If that serial was added by
// other means, or a power cut came just after it was, the old key is deleted now.
func (d *Device) keyOfSerial(s *state) (*key, error) {
	if s.serial == nil {
		return nil, nil
	}
	held, err := d.Keys.find(s.serial.Text(deviceKeyID))
	if held == nil {
		return nil, err
	}
	return held, d.Keys.promote(held)
}

// request returns the serial-request and the model.
func (a *applicant) request(requestID string) ([]*schema.Doc, error) {
	draft := signing.NewDraft("type", "serial-request", "brand-id", a.Brand, "model", a.Model, "device-key", string(a.public.Encode()), "request-id", requestID)
	if a.options.Serial != "" {
		draft.Set("serial", a.options.Serial)
	}
	draft.SetBody([]byte(a.options.Body))
	request, err := a.finish(draft)
	return []*schema.Doc{request, a.model}, err
}

// Request returns what to carry to the brand: a serial-request and the model. The key is on disk by then.
// If the serial that the device has is for another key, that follows, so that the brand sees what it replaces.
func (d *Device) Request(ctx context.Context, options SerialOptions) ([]byte, error) {
	a, err := d.newApplicant(ctx, options)
	if err != nil {
		return nil, err
	}
	docs, err := a.request(rand.Text())
	if err != nil {
		return nil, err
	}
	if a.serial != nil && !a.hasSerial() {
		if docs = append(docs, a.serial); !options.NewKey {
			d.Note("warning: the key of the serial %s is not held, so this asks for a serial for a new key", fault.Quote(a.Serial))
		}
	}
	return bundle.Encode(docs), nil
}
