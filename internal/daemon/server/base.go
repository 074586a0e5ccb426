package server

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

func (s *Server) getBaseDeclaration(*request) (any, error) {
	base, err := s.DB.BaseDeclaration()
	if err == nil && base.Source == policy.NoBase {
		return nil, fault.Missing(fault.NotFound, "no base-declaration is stored or adopted").Next(policy.AdoptHint)
	}
	return base, err
}

func (s *Server) postBaseDeclaration(r *request) (any, error) {
	body, err := decode[wire.BaseRequest](r)
	if err != nil {
		return nil, err
	}
	return s.DB.AdoptBase(body.Text)
}

func (s *Server) deleteBaseDeclaration(*request) (any, error) { return s.DB.ClearBase() }
