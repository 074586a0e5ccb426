package identity

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/wire"
)

// What a registration leaves in the folder for the next run.
const (
	// acceptedFile is a request that a service has answered with 202.
	acceptedFile = "accepted.json"
	// replyFile is a serial for this device that could not be registered yet.
	replyFile = "reply.assert"
)

// Online is a registration through a service.
type Online struct {
	SerialOptions
	Service *Service
	// Force lets the service's serial take the place of another serial number.
	Force bool
	// Wait is how long to go on trying.
	Wait time.Duration
	// Sleep waits between two tries.
	Sleep func(time.Duration)
	// FetchChain gives the daemon a serial that came alone, with what a store has of its chain.
	FetchChain func(context.Context, *schema.Doc) error
}

// accepted is the content of acceptedFile.
type accepted struct {
	// For is a digest of what was asked, and of whom. The address may hold a password.
	For    string `json:"for"`
	Stream string `json:"stream"`
}

// RegisterOnline gets a serial from a service, and registers it. It asks for none that the device has already.
func (d *Device) RegisterOnline(ctx context.Context, o Online) (*wire.Device, error) {
	// Whoever cannot store the serial must not have one made.
	if err := d.Daemon.MayAdd(ctx); err != nil {
		return nil, err
	}
	a, err := d.newApplicant(ctx, o.SerialOptions)
	switch {
	case err != nil:
		return nil, err
	case a.Serial != "" && a.options.Serial != a.Serial && !o.Force:
		return nil, alreadySet(a.Identity, a.options.Serial)
	case a.hasSerial() && a.Stands() && a.options.Serial == a.Serial:
		d.Note("this device has a serial for its key, so nothing was sent")
		return a.Device, nil
	}
	if device, err := d.resume(ctx, a, o); device != nil || err != nil {
		return device, err
	}
	if o.Service.exposesSecrets() {
		d.Note("warning: %v is not https, so others on the network can read the headers", o.Service)
	}
	reply, err := d.askService(ctx, a, o)
	if err != nil {
		return nil, err
	}
	serial, err := a.serialIn(reply)
	if err == nil {
		err = d.Keys.write(replyFile, bundle.Encode(reply.Docs))
	}
	if err = errors.Join(err, d.Keys.remove(acceptedFile)); err != nil {
		return nil, err
	}
	return d.registerReply(ctx, o, reply, serial)
}

// serialIn returns the serial of a reply, if it answers this applicant.
func (a *applicant) serialIn(reply *bundle.Bundle) (*schema.Doc, error) {
	const hint = "ask whoever runs the service"
	serial, err := bundle.Only(reply.Docs, "serial", WrongInput, hint)
	switch {
	case err != nil:
		fault.From(err).File = "the service's reply"
		return nil, err
	case identityIn(serial).ModelRef() != a.ModelRef():
		return nil, fault.Refuse(WrongModel, "the service sent %v, which is not for this device's model, %s/%s", serial.Ref, a.Brand, a.Model).Next(hint)
	case serial.Text(deviceKeyID) != a.public.ID():
		return nil, fault.Refuse(WrongKey, "the service sent %v for another key than the one that asked", serial.Ref).Next(hint)
	}
	return serial, nil
}

// resume registers a serial that is here already: kept by an earlier run, or stored. It returns nil, nil if there is none.
func (d *Device) resume(ctx context.Context, a *applicant, o Online) (*wire.Device, error) {
	if reply, serial := d.keptReply(a); reply != nil {
		device, err := d.registerReply(ctx, o, reply, serial)
		if err == nil || fault.Is(err, wire.IdentityAlreadySet) || fault.From(err).Class == fault.Failed {
			return device, err
		}
		d.Note("the serial that came earlier is still refused, so asking again: %s", firstCause(err))
	}
	if a.hasSerial() {
		return nil, nil
	}
	serials, err := d.Daemon.Find(ctx, "serial", map[string]string{"brand-id": a.Brand, "model": a.Model, deviceKeyID: a.public.ID()})
	switch {
	case err != nil || len(serials) == 0:
		return nil, err
	case len(serials) > 1:
		return nil, fault.Refuse(WrongInput, "%d serials for this device's key are stored", len(serials)).
			Next("choose one with assertd device set; assertd known serial %s=%s shows them", deviceKeyID, a.public.ID())
	}
	if standing, err := d.Daemon.Standing(ctx, serials[0]); err != nil || !standing.Stands() {
		return nil, err
	}
	d.Note("a serial for this device's key is stored already, so nothing was sent")
	return d.Register(ctx, &bundle.Bundle{Docs: serials}, o.Force)
}

// keptReply returns nil unless an earlier run kept a reply for this applicant.
func (d *Device) keptReply(a *applicant) (*bundle.Bundle, *schema.Doc) {
	if data, err := d.Keys.read(replyFile); err == nil {
		if reply, err := bundle.Read(d.Keys.path(replyFile), data); err == nil {
			if serial, err := a.serialIn(reply); err == nil {
				return reply, serial
			}
		}
	}
	return nil, nil
}

func (d *Device) registerReply(ctx context.Context, o Online, reply *bundle.Bundle, serial *schema.Doc) (*wire.Device, error) {
	device, err := d.Register(ctx, reply, o.Force)
	if len(reply.Docs) == 1 && lacksChain(err) {
		if fetchErr := o.FetchChain(ctx, serial); fetchErr != nil {
			d.Note("the serial came without its chain, which could not be fetched: %s", firstCause(fetchErr))
		} else {
			device, err = d.Register(ctx, reply, o.Force)
		}
	}
	if err != nil {
		d.Note("the serial is kept in %s, and the next run tries it first", d.Keys.path(replyFile))
		return nil, err
	}
	return device, d.Keys.remove(replyFile)
}

func lacksChain(err error) bool {
	if err == nil {
		return false
	}
	e := fault.From(err)
	return e.Kind == schema.MissingPrerequisite || slices.ContainsFunc(e.Problems, func(p *fault.Error) bool { return lacksChain(p) })
}

// askService asks until the service answers with assertions, fails for good, or the time is up.
func (d *Device) askService(ctx context.Context, a *applicant, o Online) (*bundle.Bundle, error) {
	asked := fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", []string{
		o.Service.base.JoinPath("serial").String(), a.Brand, a.Model, a.public.ID(), a.options.Serial, a.options.Body})))
	pending := accepted{For: asked}
	if data, err := d.Keys.read(acceptedFile); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	} else if json.Unmarshal(data, &pending) != nil || pending.For != asked {
		pending = accepted{For: asked}
	}
	left := o.Wait
	for step := limits.ServiceFirstPause; ; step = min(2*step, limits.ServicePause) {
		start := time.Now()
		reply, err := d.try(ctx, a, o.Service, &pending)
		if err == nil {
			return reply, nil
		}
		failure := fault.From(err)
		if failure.Kind != ServiceUnavailable && failure.Kind != SerialPending {
			return nil, errors.Join(err, d.Keys.remove(acceptedFile))
		}
		least, _ := time.ParseDuration(failure.Facts[retryAfter]) // zero if it named none
		if left -= time.Since(start); left <= 0 || least > left {
			return nil, err
		}
		pause := min(max(step, least), left)
		d.Note("%s; trying again in %v", failure.Message, pause.Round(100*time.Millisecond))
		o.Sleep(pause)
		left -= pause
	}
}

// try makes one attempt. Once a request has been accepted, it is those same bytes that are sent.
func (d *Device) try(ctx context.Context, a *applicant, s *Service, pending *accepted) (*bundle.Bundle, error) {
	if pending.Stream != "" {
		return s.serial(ctx, []byte(pending.Stream))
	}
	nonce, err := s.requestID(ctx)
	if err != nil {
		return nil, err
	}
	docs, err := a.request(nonce)
	if err != nil {
		return nil, err
	}
	stream := bundle.Encode(docs)
	reply, err := s.serial(ctx, stream)
	if fault.Is(err, SerialPending) {
		pending.Stream = string(stream)
		text, _ := json.Marshal(pending) // strings always can be
		if err := d.Keys.write(acceptedFile, text); err != nil {
			return nil, err
		}
	}
	return reply, err
}
