// Package mirror serves the store's read-only assertion API from the daemon's database.
package mirror

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"math"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/assertion"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/form"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/remote"
	"github.com/assertd/assertd/internal/schema"
)

// CannotListen is the kind of an address that cannot be served on.
const CannotListen fault.Kind = "cannot-listen"

// Mirror answers as a store does.
type Mirror struct {
	daemon remote.Finder
	log    *slog.Logger
	turns  chan struct{}
}

// New returns a mirror of daemon.
func New(daemon remote.Finder, log *slog.Logger) *Mirror {
	return &Mirror{daemon, log, make(chan struct{}, limits.MirrorWorkers)}
}

// Serve answers on a TCP address until ctx ends.
func (m *Mirror) Serve(ctx context.Context, address string) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return fault.Fail(CannotListen, "cannot serve the mirror: %v", err).With("address", address).Next("give another address with --listen")
	}
	server := &http.Server{
		Handler:           m,
		ReadHeaderTimeout: limits.HeaderTimeout,
		ReadTimeout:       limits.MirrorTimeout,
		WriteTimeout:      limits.MirrorTimeout,
		IdleTimeout:       limits.KeepAlive,
		MaxHeaderBytes:    limits.MirrorHeaders,
		ErrorLog:          slog.NewLogLogger(m.log.Handler(), slog.LevelWarn),

		DisableGeneralOptionsHandler: true,
	}
	m.log.Info("listening", "url", "http://"+listener.Addr().String()+"/")
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return fault.Fail(CannotListen, "cannot accept connections: %v", err)
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), limits.ShutdownGrace)
	defer cancel()
	_ = server.Shutdown(grace) // whoever is still being answered will ask again
	return server.Close()
}

// complaint is an error as the store words it.
type complaint struct {
	status  int
	Code    string `json:"code"`
	Message string `json:"message"`
}

func (c *complaint) Error() string { return c.Message }

// notFound is the same whether an assertion is absent or withheld.
func notFound() error { return &complaint{http.StatusNotFound, "not-found", "not found"} }

func invalid(message string) error {
	return &complaint{http.StatusBadRequest, "invalid-request", message}
}

func (m *Mirror) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	doc, err := m.answer(r)
	if err == nil {
		write(w, http.StatusOK, assertion.MediaType, doc.Bytes())
		return
	}
	c, ok := errors.AsType[*complaint](err)
	if !ok {
		// The cause names local paths, so it is for the log alone.
		e := fault.From(err)
		m.log.Error("failed", "kind", e.Kind, "error", e.Message)
		c = &complaint{http.StatusServiceUnavailable, "service-unavailable", "the mirror cannot read its database"}
	}
	if c.status == http.StatusMethodNotAllowed {
		w.Header().Set("Allow", http.MethodGet)
	}
	body, _ := json.Marshal(map[string][]*complaint{"error-list": {c}}) // strings cannot fail
	write(w, c.status, "application/problem+json", body)
}

func write(w http.ResponseWriter, status int, mediaType string, body []byte) {
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-cache") // a cache on the way must not hold back a revocation
	w.WriteHeader(status)
	_, _ = w.Write(body) // a client that has gone needs no answer
}

func (m *Mirror) answer(r *http.Request) (*schema.Doc, error) {
	if r.Method != http.MethodGet {
		return nil, &complaint{http.StatusMethodNotAllowed, "method-not-allowed", "this mirror only answers GET for assertions"}
	}
	q, err := parse(r.URL)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), limits.MirrorTimeout/2)
	defer cancel()
	select {
	case m.turns <- struct{}{}:
		defer func() { <-m.turns }()
	case <-ctx.Done():
		return nil, &complaint{http.StatusServiceUnavailable, "service-unavailable", "the mirror is busy"}
	}
	docs, err := m.daemon.Find(ctx, q.typ.Name, q.filter)
	if err != nil {
		return nil, err
	}
	return q.choose(docs)
}

// query is one assertion, or all of one sequence.
type query struct {
	typ       *schema.Type
	filter    map[string]string
	maxFormat int64
}

func parse(u *url.URL) (*query, error) {
	path, ok := strings.CutPrefix(u.EscapedPath(), "/v2/assertions/")
	elements := strings.Split(path, "/")
	t, err := schema.Lookup(elements[0])
	if !ok || err != nil || !remote.Public(t) || len(elements)-1 > len(t.Index) {
		return nil, notFound()
	}
	q := &query{typ: t, filter: map[string]string{}, maxFormat: math.MaxInt64}
	for i, element := range elements[1:] {
		q.filter[t.Index[i]], _ = url.PathUnescape(element) // EscapedPath is well formed
	}
	if err := q.readParams(u.RawQuery); err != nil {
		return nil, err
	}
	ref, err := remote.RefFor(t, q.filter)
	if err != nil {
		return nil, notFound()
	}
	last := len(t.Index) - 1
	q.filter[t.Index[last]] = ref.Values()[last]
	if t.Sequence && ref.Values()[last] == remote.Latest {
		delete(q.filter, t.Index[last])
	}
	return q, nil
}

func (q *query) readParams(raw string) error {
	params, err := url.ParseQuery(raw)
	if err != nil {
		return invalid("the query is malformed")
	}
	if params.Has("max-format") {
		var ok bool
		if q.maxFormat, ok = assertion.ParseInt(params.Get("max-format")); !ok || q.maxFormat < 0 {
			return invalid("max-format must be a whole number from 0")
		}
	}
	if !params.Has("sequence") {
		return nil
	}
	sequence, last := params.Get("sequence"), len(q.typ.Index)-1
	switch {
	case !q.typ.Sequence || len(q.filter) > last:
		return invalid("sequence takes the place of the last key of a type that forms sequences")
	case sequence != remote.Latest && !form.Positive.Valid(sequence):
		return invalid("sequence must be latest, or a whole number from 1")
	}
	q.filter[q.typ.Index[last]] = sequence
	return nil
}

// choose takes the last of a sequence that the client can read. Any other query has one match at most.
func (q *query) choose(docs []*schema.Doc) (best *schema.Doc, err error) {
	number := func(doc *schema.Doc) int64 { return form.Int(doc.Headers.Get(q.typ.Index[len(q.typ.Index)-1])) }
	for _, doc := range docs {
		if doc.Format <= q.maxFormat && (best == nil || number(doc) > number(best)) {
			best = doc
		}
	}
	if best == nil {
		return nil, notFound()
	}
	return best, nil
}
