package server

import (
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/host"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// decision serves one of policy's questions. A no is an answer like any other, with status 200.
func decision[Q, A any](decide func(*trust.View, policy.Machine, Q) (A, error)) handler {
	base := new(database.BaseCache)
	return func(s *Server, r *request) (any, error) {
		question, err := decode[Q](r)
		if err != nil {
			return nil, err
		}
		var answer A
		release := host.ReadRelease()
		err = s.DB.ViewMachine(base, func(v *trust.View, m policy.Machine) (err error) {
			m.Release = release
			answer, err = decide(v, m, question)
			return err
		})
		return answer, err
	}
}

// anywhere fits a decision that is the same on every machine.
func anywhere[Q, A any](decide func(*trust.View, Q) (A, error)) func(*trust.View, policy.Machine, Q) (A, error) {
	return func(v *trust.View, _ policy.Machine, q Q) (A, error) { return decide(v, q) }
}
