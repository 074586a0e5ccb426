package server

import "github.com/assertd/assertd/internal/wire"

func (s *Server) getStoredRevisions(r *request) (any, error) {
	selector, err := r.selector()
	if err != nil {
		return nil, err
	}
	return s.DB.StoredRevisions(selector)
}

func (s *Server) getRefreshPlace(*request) (any, error) { return s.DB.RefreshPlace() }

func (s *Server) postRefreshPlace(r *request) (any, error) {
	place, err := decode[wire.RefreshPlace](r)
	if err != nil {
		return nil, err
	}
	return nil, s.DB.SetRefreshPlace(place)
}
