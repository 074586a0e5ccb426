package server

import (
	"bufio"
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
)

func (s *Server) getList(r *request) (any, error) {
	selector, err := r.selector()
	if err != nil {
		return nil, err
	}
	listing, err := s.DB.List(selector.Type, selector.Filter)
	if err != nil {
		return nil, err
	}
	// The envelope is written by hand, so that a long list is never whole in memory.
	return stream(func(w http.ResponseWriter) error {
		w.Header().Set("Content-Type", "application/json")
		out := bufio.NewWriter(w)
		_, _ = out.WriteString(`{"type":"sync","status-code":200,"status":"OK","result":[`) // Flush reports a failure
		rows, separator := json.NewEncoder(out), ""
		err := listing.EachRow(func(row browse.Row) error {
			_, _ = out.WriteString(separator)
			separator = ","
			return rows.Encode(row)
		})
		if err != nil {
			return err
		}
		_, _ = out.WriteString("]}")
		return out.Flush()
	}), nil
}

func (s *Server) getShow(r *request) (any, error) {
	params, err := r.onlyParams("name")
	if err != nil {
		return nil, err
	}
	var description *browse.Description
	err = s.DB.Browse(r.admin, func(c *browse.Catalog) (err error) {
		description, err = c.Show(params["name"])
		return err
	})
	return description, err
}

func (s *Server) getWhy(r *request) (any, error) {
	selector, err := r.selector()
	if err != nil {
		return nil, err
	}
	var causes []browse.Cause
	err = s.DB.Browse(r.admin, func(c *browse.Catalog) error {
		causes = c.Why(selector.Type, selector.Filter)
		return nil
	})
	return causes, err
}

func (s *Server) postComplete(r *request) (any, error) {
	partial, err := decode[browse.Partial](r)
	if err == nil && partial.Type != "" {
		_, err = r.visibleType(partial.Type)
	}
	if err != nil {
		return nil, err
	}
	var words []string
	err = s.DB.Browse(r.admin, func(c *browse.Catalog) error {
		words = c.Complete(partial)
		return nil
	})
	return words, err
}

func (s *Server) getExportSnap(r *request) (any, error) {
	params, err := r.onlyParams("name", "revision", "json")
	if err != nil {
		return nil, err
	}
	reply, err := takeForm(params)
	if err != nil {
		return nil, err
	}
	text, given := params["revision"]
	revision, isNumber := assertion.ParseInt(text)
	if given && (!isNumber || revision < 1) {
		return nil, fault.Usage("%s is not a revision, which is a whole number from 1", fault.Quote(text))
	}
	return reply.sendExport(s.DB.ExportSnap(params["name"], revision))
}

// onlyParams refuses other parameters, because dropping a misspelt one would answer another question.
func (r *request) onlyParams(names ...string) (map[string]string, error) {
	params, err := r.params()
	for name := range params {
		if !slices.Contains(names, name) {
			return nil, fault.Usage("this route has no parameter %s", fault.Quote(name)).Next("use only: %s", strings.Join(names, ", "))
		}
	}
	return params, err
}
