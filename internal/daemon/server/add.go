package server

import (
	"fmt"
	"log/slog"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// postAssertions is snapd's route: no report, and errors that begin as snapd's do.
func (s *Server) postAssertions(r *request) (any, error) {
	b, err := s.readBundle(r)
	if err != nil {
		return nil, prefixed("cannot decode request body into assertions", err)
	}
	_, err = s.add(r, b, database.AddOptions{})
	if fault.Is(err, trust.UnsupportedFormat) {
		return nil, prefixed("cannot decode request body into assertions", err)
	}
	return nil, prefixed("assert failed", err)
}

func (s *Server) postAdd(r *request) (any, error) { return s.addAndReport(r, database.AddOptions{}) }

func (s *Server) postAddStrictly(r *request) (any, error) {
	return s.addAndReport(r, database.AddOptions{Strict: true})
}

func (s *Server) addAndReport(r *request, options database.AddOptions) (*wire.Report, error) {
	params, err := r.params()
	if err != nil {
		return nil, err
	}
	if options.DryRun, err = takeFlag(params, "dry-run"); err != nil {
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
	report, err := s.add(r, b, options)
	if err == nil && brief {
		report.Shorten()
	}
	return report, err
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

func (s *Server) logRevocations(r *request, report *wire.Report) {
	for _, entry := range report.Assertions {
		s.logFor(r).Info("assertion", "outcome", string(entry.Outcome), "assertion", entry.Assertion, "revision", entry.Revision)
	}
	for _, revocation := range report.Revocations {
		s.logFor(r).Warn("key cut short", "key", revocation.Key, "affected", revocation.Affected)
	}
}

func (s *Server) readBundle(r *request) (*bundle.Bundle, error) {
	data, err := s.upload(r)
	var b *bundle.Bundle
	if err == nil {
		b, err = bundle.Read("", data)
	}
	if err != nil {
		s.logFor(r).Warn("batch", "outcome", trust.Refused, "kind", fault.From(err).Kind)
	}
	return b, err
}

func (s *Server) add(r *request, b *bundle.Bundle, options database.AddOptions) (*wire.Report, error) {
	report, err := s.DB.Add(r.Context(), b.Take(), options)
	log, flush := s.bulkLogFor(r)
	defer flush()
	switch {
	case options.DryRun:
	case err != nil:
		logRefusal(log, b, fault.From(err))
	default:
		logChanges(log, b, report)
	}
	return report, b.Locate(err)
}

// logRefusal leaves the messages out, because they quote headers.
func logRefusal(log *slog.Logger, b *bundle.Bundle, e *fault.Error) {
	log = log.With("outcome", trust.Refused, "kind", e.Kind, "members", len(b.Places))
	if len(e.Problems) > 0 && e.Problems[0].Member > 0 {
		log = log.With("assertion", b.PublicName(e.Problems[0].Member-1))
	}
	log.Warn("batch")
}

func logChanges(log *slog.Logger, b *bundle.Bundle, report *wire.Report) {
	for i, entry := range report.Assertions {
		if entry.Outcome == trust.Added || entry.Outcome == trust.Updated {
			log.Info("assertion", "outcome", string(entry.Outcome), "assertion", b.PublicName(i), "revision", entry.Revision)
		}
	}
	for _, revocation := range report.Revocations {
		log.Warn("key cut short", "key", revocation.Key, "affected", revocation.Affected)
	}
	log.Info("batch", "outcome", "accepted", "added", report.Added, "updated", report.Updated,
		"unchanged", report.Unchanged, "older", report.Older, "repairs", len(b.Notes))
}

// prefixed puts snapd's words in front of the message, for scripts that look for them.
func prefixed(prefix string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", prefix, fault.From(err))
}
