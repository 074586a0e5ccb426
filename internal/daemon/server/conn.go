package server

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// TooManyConnections is the kind of the answer to a non-admin that is over a connection limit.
const TooManyConnections fault.Kind = "too-many-connections"

// peer is the process at the other end, as the kernel saw it connect. Nothing in a request can change it.
type peer struct {
	uid   uint32
	pid   int32
	admin bool
	// These are for non-admins only.
	turns    share
	reserved *reservation
}

type peerKey struct{}

func withPeer(ctx context.Context, c net.Conn) context.Context {
	return context.WithValue(ctx, peerKey{}, c.(*conn).peer)
}

func peerOf(ctx context.Context) peer { return ctx.Value(peerKey{}).(peer) }

func credentials(c *net.UnixConn) (cred *unix.Ucred, err error) {
	raw, err := c.SyscallConn()
	if err != nil {
		return nil, err
	}
	var optErr error
	err = raw.Control(func(fd uintptr) { cred, optErr = unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED) })
	return cred, errors.Join(err, optErr)
}

// connections counts what is open, for the limits and for knowing when the daemon is idle.
type connections struct {
	working atomic.Int64 // requests being answered
	closing atomic.Bool  // the daemon is on its way out

	mu         sync.Mutex
	open       int
	nonAdmins  int
	users      map[uint32]*user
	lastClosed time.Time
	// turns and room are those of all non-admins.
	turns, room *semaphore.Weighted
}

type user struct {
	open        int
	turns, room share
}

func (cs *connections) admit(p *peer) bool {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if !p.admin {
		if cs.turns == nil {
			cs.turns, cs.room = semaphore.NewWeighted(limits.NonAdminsWorkers), semaphore.NewWeighted(limits.NonAdminsHeld)
		}
		u := cs.users[p.uid]
		if u == nil {
			u = &user{
				turns: share{semaphore.NewWeighted(limits.WorkersPerUID), cs.turns},
				room:  share{semaphore.NewWeighted(limits.HeldPerUID), cs.room},
			}
		}
		if u.open >= limits.ConnectionsPerUID || cs.nonAdmins >= limits.NonAdminsConnections {
			return false
		}
		u.open++
		cs.nonAdmins++
		cs.users[p.uid], p.turns, p.reserved = u, u.turns, &reservation{room: u.room}
	}
	cs.open++
	return true
}

func (cs *connections) release(p peer) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.open--
	cs.lastClosed = time.Now()
	if !p.admin {
		cs.nonAdmins--
		if cs.users[p.uid].open--; cs.users[p.uid].open == 0 {
			delete(cs.users, p.uid)
		}
	}
}

// idleFor returns how long there has been no connection; 0 if there is one.
func (cs *connections) idleFor() time.Duration {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.open > 0 {
		return 0
	}
	return max(time.Since(cs.lastClosed), 1)
}

// conn is an admitted connection.
type conn struct {
	*net.UnixConn
	peer
	closed func()
}

// Read turns a non-admin away in the middle of a long head, if there is no room for it.
func (c *conn) Read(b []byte) (int, error) {
	n, err := c.UnixConn.Read(b)
	if c.reserved != nil && !c.reserved.readHead(n) {
		_ = c.SetWriteDeadline(time.Now().Add(limits.StallTimeout)) // an earlier reply may be in the way
		turnAway(c.UnixConn, http.StatusServiceUnavailable, busy())
		return 0, io.EOF
	}
	return n, err
}

// betweenRequests gives back what a connection held, once net/http has done with a request.
func betweenRequests(c net.Conn, state http.ConnState) {
	if h := c.(*conn).reserved; h != nil && (state == http.StateIdle || state == http.StateClosed) {
		h.reset()
	}
}

// Write gives up on a client that takes nothing for too long.
func (c *conn) Write(b []byte) (written int, err error) {
	for {
		_ = c.SetWriteDeadline(time.Now().Add(limits.StallTimeout)) // the write fails if this does
		n, err := c.UnixConn.Write(b[written:])
		if written += n; n == 0 || !errors.Is(err, os.ErrDeadlineExceeded) {
			return written, err
		}
	}
}

func (c *conn) Close() error {
	defer c.closed()
	return c.UnixConn.Close()
}

// listener accepts connections on behalf of net/http.
type listener struct {
	*net.UnixListener
	server *Server
}

func (g listener) Accept() (net.Conn, error) {
	for {
		c, err := g.AcceptUnix()
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return nil, net.ErrClosed // how Serve tells us to stop
		}
		if err != nil {
			return nil, err
		}
		cred, err := credentials(c)
		if err != nil {
			turnAway(c, http.StatusForbidden, fault.Deny("access denied: the kernel does not say who is calling"))
			continue
		}
		p := peer{uid: cred.Uid, pid: cred.Pid, admin: cred.Uid == 0 || cred.Uid == g.server.UID}
		if !g.server.conns.admit(&p) {
			turnAway(c, http.StatusServiceUnavailable, fault.Fail(TooManyConnections,
				"too many connections: the limit is %d for one user and %d for all non-admins", limits.ConnectionsPerUID, limits.NonAdminsConnections).
				Next("close some connections and try again"))
			continue
		}
		return &conn{c, p, sync.OnceFunc(func() { g.server.conns.release(p) })}, nil
	}
}

// turnAway answers without reading. The reply fits the new socket's buffer, so it cannot block.
func turnAway(c *net.UnixConn, status int, e *fault.Error) {
	body, _ := json.Marshal(envelope{"error", status, http.StatusText(status), errorResult{e.Error(), e.Kind, e}})
	_, _ = fmt.Fprintf(c, "HTTP/1.1 %d %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\nConnection: close\r\n\r\n%s",
		status, http.StatusText(status), len(body), body)
	_ = c.Close()
}
