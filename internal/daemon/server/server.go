// Package server is the daemon: the REST API on a unix socket, who may use which
// route, and the life of the process under systemd. Start with routes.
package server

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// The ways in which a request misses the API.
const (
	NoSuchRoute fault.Kind = "no-such-route"
	BadMethod   fault.Kind = "method-not-allowed"
)

// Server answers requests about one database. Set its fields, then call Serve.
type Server struct {
	DB  *database.DB
	Log *Log
	// UID is the daemon's own user, who is an admin beside root.
	UID uint32
	// MaxRequest bounds an uploaded stream, in bytes.
	MaxRequest int64
	// IdleExit, if not zero, is how long Serve goes on without a connection.
	IdleExit time.Duration
	// ManageUsers lets requests make and remove accounts, for which the daemon must be root.
	ManageUsers bool
	// Installed is the file that lists the installed snaps. Without one, none is installed.
	Installed string
	// Remote asks a store for one assertion. If it is nil, the daemon uses no network.
	Remote func(ctx context.Context, t *schema.Type, filter map[string]string) (*schema.Doc, error)

	conns       connections
	batchMemory batchMemory
	warnings    database.WarningCache
}

func (s *Server) handler() http.Handler {
	byPath := map[string][]route{}
	for _, r := range routes() {
		byPath[r.path] = append(byPath[r.path], r)
	}
	mux := http.NewServeMux()
	byPath["/"] = nil
	for path, choices := range byPath {
		mux.HandleFunc(path, func(w http.ResponseWriter, hr *http.Request) {
			s.conns.working.Add(1)
			defer s.conns.working.Add(-1)
			if s.conns.closing.Load() {
				w.Header().Set("Connection", "close")
			}
			r := newRequest(w, hr)
			defer r.finish()
			s.dispatch(choices, r)
			// Shutdown waits for this function, so the reply must be out before it returns.
			_ = http.NewResponseController(w).Flush()
			r.dropBody()
		})
	}
	return mux
}

func (s *Server) dispatch(choices []route, r *request) {
	chosen, status, err := choose(choices, r)
	if err != nil {
		if status == http.StatusForbidden || status == http.StatusUnauthorized {
			s.logFor(r).Warn("denied", "method", chosen.method, "route", chosen.path)
		}
		r.refuse(status, err)
		return
	}
	result, failure := s.work(chosen, r)
	if failure != nil {
		s.fail(r, chosen, failure)
		return
	}
	send, streamed := result.(stream)
	if !streamed {
		writeResult(r.w, result)
	} else if err := send(r.w); err != nil && !fault.Is(err, Busy) {
		// The status has gone out, so breaking the connection is the only way left to say so.
		s.logFor(r).Warn("reply cut short", "route", chosen.path, "error", err.Error())
		panic(http.ErrAbortHandler)
	}
}

// choose decides as snapd does: the path, then the method, then access.
func choose(choices []route, r *request) (route, int, *fault.Error) {
	if len(choices) == 0 {
		return route{}, http.StatusNotFound, r.noSuchRoute()
	}
	for _, choice := range choices {
		if choice.method != r.Method {
			continue
		}
		if choice.access == anyone || r.admin {
			return choice, http.StatusOK, nil
		}
		status := http.StatusForbidden
		if choice.access == adminsOr401 {
			status = http.StatusUnauthorized
		}
		return choice, status, r.denied("do this")
	}
	return route{}, http.StatusMethodNotAllowed, r.badMethod()
}

// work runs the handler. A non-admin waits its turn, and keeps it until its reply starts: it holds none while it sends or takes its time.
func (s *Server) work(chosen route, r *request) (result any, err error) {
	if !r.admin {
		if err := r.buffer(); err != nil {
			return nil, err
		}
		if err := r.turns.acquire(r.Context(), 1); err != nil {
			return nil, err
		}
		r.hasTurn = true
	}
	defer func() {
		if cause := recover(); cause != nil {
			s.Log.Error("panic", "route", chosen.path, "cause", cause, "stack", string(debug.Stack()))
			err = fault.Fail(fault.Internal, "the daemon met a bug").Next("please report it, with the daemon's log")
		}
	}()
	return chosen.handle(s, r)
}

func (s *Server) fail(r *request, chosen route, err error) {
	if snapd, ok := errors.AsType[*snapdError](err); ok {
		r.refuse(snapd.status, snapd)
		return
	}
	e := fault.From(err)
	if e.Kind == Busy {
		r.refuse(http.StatusServiceUnavailable, e)
		return
	}
	if e.Class == fault.Failed && r.Context().Err() == nil {
		s.logFor(r).Error("failed", "route", chosen.path, "kind", e.Kind, "error", e.Message)
	}
	r.refuse(statusOf(e), err)
}

func (s *Server) httpServer() *http.Server {
	return &http.Server{
		Handler:           s.handler(),
		ConnContext:       withPeer,
		ConnState:         betweenRequests,
		ReadHeaderTimeout: limits.HeaderTimeout,
		IdleTimeout:       limits.KeepAlive,
		MaxHeaderBytes:    limits.RequestHeaders,
		ErrorLog:          slog.NewLogLogger(s.Log.Handler(), slog.LevelWarn),
	}
}
