package server

import (
	"bytes"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/wire"
)

func (s *Server) postMigrate(r *request) (any, error) {
	data, err := s.upload(r)
	if err != nil {
		return nil, err
	}
	asked, err := decodeFrom[wire.MigrateRequest](bytes.NewReader(data), true)
	if err != nil {
		return nil, err
	}
	docs, written, err := decodeMigrated(asked.Assertions)
	if err != nil {
		return nil, err
	}
	result, err := s.DB.Migrate(r.Context(), docs, written)
	if err != nil {
		return nil, err
	}
	log, flush := s.bulkLogFor(r)
	defer flush()
	log = log.With("via", "migrate")
	for _, left := range result.Left {
		log.Warn("assertion", "outcome", "left", "assertion", docs[left.Member-1].PublicName(), "kind", left.Kind)
	}
	logChanges(log, &bundle.Bundle{Docs: docs}, result.Report)
	if asked.Identity != nil {
		if result.Identity, err = s.DB.MigrateIdentity(*asked.Identity); err == nil && result.Identity.Set {
			log.Info("identity", "outcome", "set", "identity", result.Identity.Current.String())
		}
	}
	return result, err
}

func decodeMigrated(given []wire.MigratedAssertion) ([]*schema.Doc, []time.Time, error) {
	docs, written := make([]*schema.Doc, len(given)), make([]time.Time, len(given))
	for i, h := range given {
		a, err := assertion.Parse([]byte(h.Text))
		if err == nil {
			docs[i], err = schema.Decode(a)
		}
		if err != nil {
			e := fault.From(err)
			e.Member = i + 1
			return nil, nil, e
		}
		written[i] = h.Written
	}
	return docs, written, nil
}
