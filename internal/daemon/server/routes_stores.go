package server

import "github.com/assertd/assertd/internal/daemon/database"

func storesRoutes() []route {
	return []route{
		{"GET", "/v2/assertd/holdings/{type}", admins, (*Server).getHoldings},
		{"GET", "/v2/assertd/refresh", admins, (*Server).getRefreshPlace},
		{"POST", "/v2/assertd/refresh", admins, (*Server).postRefreshPlace},
	}
}

func (s *Server) getHoldings(r *request) (any, error) {
	selector, err := r.selector()
	if err != nil {
		return nil, err
	}
	return s.DB.Holdings(selector)
}

func (s *Server) getRefreshPlace(*request) (any, error) { return s.DB.RefreshPlace() }

func (s *Server) postRefreshPlace(r *request) (any, error) {
	place, err := decode[database.RefreshPlace](r)
	if err != nil {
		return nil, err
	}
	return nil, s.DB.SetRefreshPlace(place)
}
