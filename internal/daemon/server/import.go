package server

import (
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
)

func (s *Server) postAddStrictly(r *request) (any, error) {
	params, err := r.params()
	if err != nil {
		return nil, err
	}
	brief, err := takeFlag(params, "brief")
	if err != nil {
		return nil, err
	}
	b, err := s.readBundle(r)
	if err != nil {
		return nil, err
	}
	report, err := s.DB.AddStrictly(r.Context(), b.Docs)
	log, flush := s.bulkLogFor(r)
	defer flush()
	if err != nil {
		logRefusal(log, b, fault.From(err))
		return nil, b.Locate(err)
	}
	if logChanges(log, b, report); brief {
		report.Shorten()
	}
	return report, nil
}

func (s *Server) postRevocations(r *request) (any, error) {
	b, err := s.readBundle(r)
	if err != nil {
		return nil, err
	}
	report, err := s.DB.AddRevocations(r.Context(), b.Docs)
	if err == nil {
		s.logRevocations(r, report)
	}
	return report, err
}

func (s *Server) logRevocations(r *request, report *database.Report) {
	for _, entry := range report.Assertions {
		s.logFor(r).Info("assertion", "outcome", string(entry.Outcome), "assertion", entry.Assertion, "revision", entry.Revision)
	}
	for _, revocation := range report.Revocations {
		s.logFor(r).Warn("key cut short", "key", revocation.Key, "affected", revocation.Affected)
	}
}
