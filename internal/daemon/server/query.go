package server

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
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
		docs, err := s.askStore(r, t, filter)
		if err != nil {
			return nil, prefixed("searching assertions failed", err)
		}
		return reply.send(docs), nil
	}
	listing, err := s.DB.List(t, filter)
	if err != nil {
		return nil, err
	}
	return reply.sendEach(listing.Count, listing.Each), nil
}

// askStore answers as snapd does: unverified, with not-found as no match and every other failure as the server's.
func (s *Server) askStore(r *request, t *schema.Type, filter map[string]string) ([]*schema.Doc, error) {
	if s.Remote == nil {
		return nil, fault.Fail(NoNetwork, "the daemon has no network").
			Next("use assertd known --remote, which asks the store itself, or start the daemon with --store-url")
	}
	doc, err := s.Remote(r.Context(), t, filter)
	switch {
	case err == nil:
		return []*schema.Doc{doc}, nil
	case fault.Is(err, fault.NotFound):
		return nil, nil
	}
	e := fault.From(err)
	if t.Secret && e.Class == fault.Failed { // the message goes to the log too
		e.Message = "the store gave no usable answer about a " + t.Name
	}
	e.Class = fault.Failed
	return nil, e
}
