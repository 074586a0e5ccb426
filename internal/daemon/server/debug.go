package server

import (
	"net/http"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
)

func (s *Server) getDebug(r *request) (any, error) {
	params, err := r.params()
	if err != nil {
		return nil, err
	}
	var text string
	aspect := params["aspect"]
	switch aspect {
	case "model":
		text, err = s.modelText()
	case "base-declaration":
		text, err = s.baseText()
	default:
		err = fault.Usage(`unknown debug aspect %s: %s; it has "model" and "base-declaration"`, fault.Quote(aspect), notSnapd)
	}
	return map[string]string{aspect: text}, err
}

func (s *Server) baseText() (string, error) {
	base, err := s.DB.BaseDeclaration()
	if err == nil && base.Source == policy.NoBase {
		err = fault.Missing(fault.NotFound, "assertd has no base-declaration of its own, and none has been added").
			Next("save this command's output on a system with snapd, and give it to assertd base-declaration set")
	}
	return base.Text, err
}

func (s *Server) modelText() (string, error) {
	device, err := s.DB.Device()
	switch {
	case err != nil:
		return "", err
	case device == nil:
		return "", &snapdError{status: http.StatusNotFound, Message: "no model assertion yet", Kind: fault.NotFound, Value: "model"}
	case device.ModelDoc == nil:
		message := "the device's model assertion is " + string(device.ModelStanding.Status) + ": " + device.ModelStanding.Reason
		return "", &snapdError{status: http.StatusNotFound, Message: message, Kind: fault.NotFound, Value: "model"}
	}
	return string(device.ModelDoc.Bytes()), nil
}
