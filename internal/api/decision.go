package api

import (
	"bytes"
	"encoding/json"

	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/host"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// decision serves one of policy's questions. A no is an answer like any other, with status 200.
func decision[Q, A any](decide func(*trust.View, policy.Machine, Q) (A, error)) handler {
	return func(s *Server, r *request) (any, error) {
		question, err := decodeQuestion[Q](r)
		if err != nil {
			return nil, err
		}
		var answer A
		release := host.ReadRelease()
		err = s.DB.ViewDevice(func(v *trust.View, id db.Identity) (err error) {
			answer, err = decide(v, policy.Machine{Brand: id.Brand, Model: id.Model, Release: release}, question)
			return err
		})
		return answer, err
	}
}

// anywhere fits a decision that is the same on every machine.
func anywhere[Q, A any](decide func(*trust.View, Q) (A, error)) func(*trust.View, policy.Machine, Q) (A, error) {
	return func(v *trust.View, _ policy.Machine, q Q) (A, error) { return decide(v, q) }
}

// decodeQuestion refuses unknown keys, because dropping a misspelt one would answer another question.
func decodeQuestion[Q any](r *request) (question Q, err error) {
	body, err := decode[json.RawMessage](r)
	if err != nil {
		return question, err
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	decoder.UseNumber()
	if err := decoder.Decode(&question); err != nil {
		return question, fault.Usage("cannot decode the question: %v", err)
	}
	return question, nil
}
