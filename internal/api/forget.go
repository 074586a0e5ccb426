package api

import (
	"encoding/json"
	"io"

	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/fault"
)

// ForgetRequest is the body of POST /v2/assertd/forget.
type ForgetRequest struct {
	Type    string            `json:"type"`
	Headers map[string]string `json:"headers"`
	// All allows more than one match.
	All    bool `json:"all"`
	DryRun bool `json:"dry-run"`
}

func (s *Server) postForget(r *request) (any, error) {
	if err := r.buffer(); err != nil {
		return nil, err
	}
	// A misspelt "headers" or "dry-run" must not be passed over.
	asked, err := decodeStrictly[ForgetRequest](r.body)
	if err != nil {
		return nil, err
	}
	t, err := r.visibleType(asked.Type)
	if err != nil {
		return nil, err
	}
	result, err := s.DB.Forget(db.Selector{Type: t, Filter: asked.Headers}, asked.All, asked.DryRun)
	if err == nil && !asked.DryRun {
		for _, gone := range result.Forgotten {
			s.logFor(r).Info("assertion", "outcome", "forgotten", "assertion", gone.PublicName, "revision", gone.Revision)
		}
	}
	return result, err
}

func decodeStrictly[T any](body io.Reader) (value T, err error) {
	decoder := json.NewDecoder(body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil {
		return value, fault.Usage("cannot decode the request body as JSON: %v", err)
	}
	return value, nil
}
