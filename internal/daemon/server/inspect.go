package server

import (
	"encoding/json"
	"net/http"
	"strings"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
)

// leftOutHeader carries a wire.ProblemList as JSON, because the body of an export is assertions and nothing else.
const leftOutHeader = "X-Assertd-Left-Out"

// selector reads the type from the path, and the filter from the query.
func (r *request) selector() (s database.Selector, err error) {
	if s.Type, err = r.visibleType(r.PathValue("type")); err == nil {
		s.Filter, err = r.params()
	}
	return s, err
}

func (s *Server) getExplain(r *request) (any, error) {
	selector, err := r.selector()
	if err != nil {
		return nil, err
	}
	return s.DB.Explain(selector)
}

func (s *Server) getAudit(r *request) (any, error) { return s.DB.Audit(r.Context(), r.admin) }

func (s *Server) getExport(r *request) (any, error) {
	selector, err := r.selector()
	if err != nil {
		return nil, err
	}
	reply, err := takeForm(selector.Filter)
	if err != nil {
		return nil, err
	}
	return reply.sendExport(s.DB.Export(selector))
}

func (s *Server) getExportAll(r *request) (any, error) {
	params, err := r.params()
	if err != nil {
		return nil, err
	}
	reply, err := takeForm(params)
	if err != nil {
		return nil, err
	}
	if len(params) > 0 {
		return nil, fault.Usage("a filter needs a type").Next("ask for /v2/assertd/export/TYPE")
	}
	return reply.sendExport(s.DB.ExportAll(r.admin))
}

func (f form) sendExport(export *database.Export, err error) (any, error) {
	if err != nil {
		return nil, err
	}
	leftOut, err := json.Marshal(export.LeftOut)
	return stream(func(w http.ResponseWriter) error {
		// JSON leaves this one control character as it is, and a header may not hold it.
		w.Header().Set(leftOutHeader, strings.ReplaceAll(string(leftOut), "\x7f", `\u007f`))
		return f.sendEach(export.Len(), export.Each)(w)
	}), err
}
