// Package mirror serves the store's read-only assertion API from the daemon's database. Start with
// Mirror.
package mirror

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/snapstore/fetch"
)

// CannotListen is the kind of an address that cannot be served on.
const CannotListen fault.Kind = "cannot-listen"

// Mirror answers as a store does. It keeps nothing between requests.
type Mirror struct {
	// PublicURL is the address at which clients reach it through a proxy. By default it is the host that each one asks for.
	PublicURL string

	daemon fetch.StandingFinder
	log    *slog.Logger
	turns  chan struct{}
}

// New returns a mirror of daemon.
func New(daemon fetch.StandingFinder, log *slog.Logger) *Mirror {
	return &Mirror{daemon: daemon, log: log, turns: make(chan struct{}, limits.MirrorWorkers)}
}

// Serve answers on a TCP address until ctx ends.
func (m *Mirror) Serve(ctx context.Context, address string) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return fault.Fail(CannotListen, "cannot serve the mirror: %v", err).With("address", address).Next("give another address with --listen")
	}
	return m.serve(ctx, newLimitListener(listener, limits.MirrorConnections))
}

func (m *Mirror) serve(ctx context.Context, listener *limitListener) error {
	server := &http.Server{
		ConnContext:       withConn,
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

func (m *Mirror) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	answer, err := m.answer(w, r)
	if err != nil {
		answer = m.complain(w, err)
	}
	answer.write(w)
}

// request is what a client asks, read to its end.
type request struct {
	*http.Request
	// rest is what follows the route's prefix in the path, still escaped.
	rest string
	body []byte
}

// A route whose path ends in "/" takes all that is under it. The first that fits wins.
type route struct {
	method, path string
	handle       func(*Mirror, context.Context, request) (reply, error)
}

func routes() []route {
	return []route{
		{http.MethodGet, "/v2/assertions/", (*Mirror).getAssertion},
		{http.MethodGet, "/api/v1/snaps/assertions/", (*Mirror).getAssertion},
		{http.MethodGet, "/v2/repairs/", (*Mirror).getRepair},
		{http.MethodGet, streamPath, (*Mirror).getStream},
		{http.MethodPost, "/v2/snaps/refresh", (*Mirror).postRefresh},
		// A registered snapd asks nothing without a session. Ours opens no door, so nothing that it sends is checked, kept or logged.
		{http.MethodPost, "/api/v1/snaps/auth/nonces", token("nonce")},
		{http.MethodPost, "/api/v1/snaps/auth/sessions", token("macaroon")},
		{"", "/api/v1/snaps/auth/", lacks("this is an assertd mirror, which registers no devices and has no accounts")},
		{"", "/api/v1/snaps/", lacks(noSnapFiles)},
		{"", "/v2/snaps/", lacks(noSnapFiles)},
	}
}

const noSnapFiles = "this is an assertd mirror, which serves assertions and has no snap files"

func token(name string) func(*Mirror, context.Context, request) (reply, error) {
	return func(*Mirror, context.Context, request) (reply, error) {
		return jsonReply(map[string]string{name: rand.Text()}), nil
	}
}

func lacks(message string) func(*Mirror, context.Context, request) (reply, error) {
	return func(*Mirror, context.Context, request) (reply, error) {
		return reply{}, &storeError{status: http.StatusNotFound, code: "not-found", message: message}
	}
}

func findRoute(r *http.Request) (found route, rest string, err error) {
	for _, route := range routes() {
		rest, fits := strings.CutPrefix(r.URL.EscapedPath(), route.path)
		switch {
		case !fits || rest != "" && !strings.HasSuffix(route.path, "/"):
		case route.method != "" && route.method != r.Method:
			return found, "", &storeError{http.StatusMethodNotAllowed, "method-not-allowed", "this mirror answers only " + route.method + " here", route.method}
		default:
			return route, rest, nil
		}
	}
	return found, "", notFound()
}

func (m *Mirror) answer(w http.ResponseWriter, r *http.Request) (reply, error) {
	route, rest, err := findRoute(r)
	if err != nil {
		return reply{}, err
	}
	body, err := readBody(w, r)
	if err != nil {
		return reply{}, err
	}
	defer connOf(r.Context()).attend()()
	ctx, cancel := context.WithTimeout(r.Context(), limits.MirrorTimeout/2)
	defer cancel()
	select {
	case m.turns <- struct{}{}:
		defer func() { <-m.turns }()
	case <-ctx.Done():
		return reply{}, unavailable("the mirror is busy")
	}
	return route.handle(m, ctx, request{r, rest, body})
}

func readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	if r.ContentLength > limits.MirrorBody {
		return nil, tooLarge(limits.MirrorBody, "bytes")
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limits.MirrorBody))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge(limits.MirrorBody, "bytes")
	} else if err != nil {
		return nil, invalid("the request stalled or was cut off")
	}
	return body, nil
}
