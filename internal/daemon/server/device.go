package server

import (
	"net/http"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func (s *Server) getDevice(*request) (any, error) {
	device, err := s.DB.Device()
	if err == nil && device == nil {
		return nil, fault.Missing(wire.NoIdentity, "this device has no identity yet").
			Next("add its model with assertd ack, then run: assertd device set BRAND/MODEL[/SERIAL]")
	}
	return device, err
}

func (s *Server) postDevice(r *request) (any, error) {
	wanted, err := decode[wire.DeviceRequest](r)
	if err != nil {
		return nil, err
	}
	if parsed, err := wire.ParseIdentity(wanted.String()); err != nil || parsed != wanted.Identity {
		return nil, fault.Usage(`an identity needs a "brand-id" and a "model", and no part of it has a slash`)
	}
	if err := s.DB.SetIdentity(wanted.Identity, wanted.Force); err != nil {
		return nil, err
	}
	s.logFor(r).Warn("identity", "outcome", "set", "identity", wanted.String(), "force", wanted.Force)
	return s.getDevice(r)
}

func (s *Server) getModel(r *request) (any, error) {
	return s.identityAssertion(r, "model", func(d *wire.Device) (*schema.Doc, trust.Standing) { return d.ModelDoc, d.ModelStanding })
}

func (s *Server) getSerial(r *request) (any, error) {
	return s.identityAssertion(r, "serial", func(d *wire.Device) (*schema.Doc, trust.Standing) { return d.SerialDoc, d.SerialStanding })
}

// SerialAction is the body of snapd's POST /v2/model/serial.
type SerialAction struct {
	Action string `json:"action"`
	// NoRegistration is always met, since assertd never registers by itself.
	NoRegistration bool `json:"no-registration-until-reboot,omitempty"`
}

func (s *Server) postSerial(r *request) (any, error) {
	wanted, err := decode[SerialAction](r)
	switch {
	case err != nil:
		return nil, err
	case wanted.Action == "":
		return nil, fault.Usage(`the request has no "action"`).Next(`send {"action": "forget"}`)
	case wanted.Action != "forget":
		return nil, fault.Usage("unsupported serial action %s", fault.Quote(wanted.Action)).Next(`the only action is "forget"`)
	}
	old, err := s.DB.ForgetSerial()
	if err == nil && old.Serial != "" {
		s.logFor(r).Warn("identity", "outcome", "serial-forgotten", "identity", old.String())
	}
	return nil, err
}

// identityAssertion answers for a revoked assertion as for none, since clients rest decisions on it.
func (s *Server) identityAssertion(r *request, name string, pick func(*wire.Device) (*schema.Doc, trust.Standing)) (any, error) {
	params, err := r.params()
	if err != nil {
		return nil, err
	}
	reply, err := takeForm(params)
	if err != nil {
		return nil, err
	}
	device, err := s.DB.Device()
	if err != nil {
		return nil, err
	}
	if device == nil {
		device = &wire.Device{}
	}
	doc, standing := pick(device)
	switch {
	case doc == nil:
		message := "no " + name + " assertion yet"
		if standing.Status != "" {
			message = "the device's " + name + " assertion is " + string(standing.Status) + ": " + standing.Reason
		}
		return nil, &snapdError{status: http.StatusNotFound, Message: message, Kind: fault.NotFound, Value: name}
	case reply != asStream:
		return reply.describe(doc), nil
	}
	return stream(func(w http.ResponseWriter) error {
		w.Header().Set("Content-Type", assertion.MediaType)
		w.Header().Set(countHeader, "1")
		return assertion.NewWriter(w).Add(doc.Bytes())
	}), nil
}

func (s *Server) postImport(r *request) (any, error) {
	attempt, err := decode[wire.Import](r)
	if err == nil {
		err = s.DB.RecordImport(attempt)
	}
	if err == nil {
		s.logFor(r).Info("auto-import", "outcome", string(attempt.Outcome), "source", attempt.Bounded().Source)
	}
	return nil, err
}
