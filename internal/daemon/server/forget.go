package server

import (
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/wire"
)

func (s *Server) postForget(r *request) (any, error) {
	asked, err := decode[wire.ForgetRequest](r)
	if err != nil {
		return nil, err
	}
	t, err := r.visibleType(asked.Type)
	if err != nil {
		return nil, err
	}
	result, err := s.DB.Forget(database.Selector{Type: t, Filter: asked.Headers}, asked.All, asked.DryRun)
	if err == nil && !asked.DryRun {
		for _, gone := range result.Forgotten {
			s.logFor(r).Info("assertion", "outcome", "forgotten", "assertion", gone.PublicName, "revision", gone.Revision)
		}
	}
	return result, err
}
