package server

import (
	"context"
	"net/http"
	"strconv"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// Busy is the kind of the answer to a non-admin whose request or reply there is no room for just now.
const Busy fault.Kind = "too-busy"

func busy() *fault.Error {
	return fault.Fail(Busy, "the daemon holds as much for non-admins as it may: %d MiB for one user and %d MiB for all",
		limits.HeldPerUID>>20, limits.NonAdminsHeld>>20).Next("finish or close other large requests, and try again")
}

// share is a resource that is bounded for one non-admin, and for all of them together.
type share struct{ own, all *semaphore.Weighted }

func (s share) acquire(ctx context.Context, n int64) error {
	if err := s.own.Acquire(ctx, n); err != nil {
		return err
	}
	err := s.all.Acquire(ctx, n)
	if err != nil {
		s.own.Release(n)
	}
	return err
}

func (s share) release(n int64) {
	s.all.Release(n)
	s.own.Release(n)
}

func (s share) tryAcquire(n int64) bool {
	if !s.own.TryAcquire(n) {
		return false
	}
	ok := s.all.TryAcquire(n)
	if !ok {
		s.own.Release(n)
	}
	return ok
}

// reservation is the memory that a non-admin's connection has claimed for its current request.
type reservation struct {
	room share

	mu      sync.Mutex
	held    int64
	head    int  // bytes of the request's head so far
	serving bool // the head is complete
}

// readHead accounts for n bytes from the connection, and reports whether there is room for them.
func (h *reservation) readHead(n int) bool {
	// A head of many short lines takes this many times its size once it is parsed.
	const parsedFactor = 24
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.serving {
		return true
	}
	h.head += n
	return h.head <= limits.FreeHead || h.take(int64(n)*parsedFactor)
}

func (h *reservation) take(n int64) bool {
	// A reply that is larger than all the room may still be sent alone.
	n = min(n, limits.HeldPerUID-h.held)
	ok := h.room.tryAcquire(n)
	if ok {
		h.held += n
	}
	return ok
}

func (h *reservation) serve() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.serving = true
}

// awaitBody waits for room for a body of this size, which is negative if unknown.
func (h *reservation) awaitBody(ctx context.Context, size int64) error {
	if size < 0 || size > limits.JSONRequest {
		size = limits.JSONRequest
	}
	if size <= limits.FreeBody {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, limits.RoomTimeout)
	defer cancel()
	if h.room.acquire(ctx, size) != nil {
		return busy()
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.held += size
	return nil
}

func (h *reservation) takeReply(size int64) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return size <= limits.FreeReply || h.take(size)
}

// reset gives all back, and makes ready for the next request.
func (h *reservation) reset() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.room.release(h.held)
	h.held, h.head, h.serving = 0, 0, false
}

// meteredReply claims room for a non-admin's reply before any of it goes out, as the client may never take it.
type meteredReply struct {
	http.ResponseWriter
	request *request

	started, refused bool
}

func (m *meteredReply) Unwrap() http.ResponseWriter { return m.ResponseWriter }

func (m *meteredReply) WriteHeader(status int) {
	size, _ := strconv.ParseInt(m.Header().Get("Content-Length"), 10, 64)
	if m.start(size) {
		m.ResponseWriter.WriteHeader(status)
	}
}

func (m *meteredReply) Write(b []byte) (int, error) {
	if !m.started {
		m.start(m.streamSize(len(b)))
	}
	if m.refused {
		return 0, busy()
	}
	return m.ResponseWriter.Write(b)
}

// streamSize estimates what a stream holds, from its first write: a long one has a page, a buffer and the ids of the rest.
func (m *meteredReply) streamSize(first int) int64 {
	const buffers, idSize, uncounted = 224 << 10, 8, 100_000
	if first <= limits.FreeReply {
		return int64(first)
	}
	count, err := strconv.ParseInt(m.Header().Get(countHeader), 10, 64)
	if err != nil {
		count = uncounted
	}
	return int64(first) + buffers + idSize*count
}

func (m *meteredReply) start(size int64) bool {
	m.started, m.refused = true, !m.request.reserved.takeReply(size)
	m.request.endTurn()
	if m.refused {
		clear(m.Header())
		m.request.w = m.ResponseWriter
		m.request.refuse(http.StatusServiceUnavailable, busy())
	}
	return !m.refused
}
