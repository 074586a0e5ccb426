package api

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
)

// NoNetwork is the kind of a remote query to a daemon that has no store to ask.
const NoNetwork fault.Kind = "no-network"

func (s *Server) getTypes(*request) (any, error) {
	return struct {
		Types []string `json:"types"`
	}{schema.Names()}, nil
}

func (s *Server) getAssertions(r *request) (any, error) {
	t, err := r.visibleType(r.PathValue("type"))
	if err != nil {
		return nil, err
	}
	filter, err := r.params()
	if err != nil {
		return nil, err
	}
	reply, err := takeForm(filter)
	if err != nil {
		return nil, err
	}
	remote, err := takeFlag(filter, "remote")
	if err != nil {
		return nil, err
	}
	if remote {
		return nil, fault.Fail(NoNetwork, "searching assertions failed: the daemon has no network")
	}
	listing, err := s.DB.List(t, filter)
	if err != nil {
		return nil, err
	}
	return reply.sendEach(listing.Count, listing.Each), nil
}
