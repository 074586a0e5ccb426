package mirror

import (
	"context"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/assertd/assertd/internal/limits"
)

// limitListener is a listener that holds a bounded number of connections. When it is full, a newcomer takes
// the place of one that keeps the mirror waiting, so that idle clients cannot shut the others out.
type limitListener struct {
	net.Listener
	room     int
	patience time.Duration

	mu    sync.Mutex
	conns []*limitedConn
	// changed wakes an Accept that waits for room.
	changed chan struct{}
	closed  bool
}

type limitedConn struct {
	net.Conn
	listener *limitListener
	host     string
	// waitedFor is since when the next move has been the client's; zero while the mirror works for it.
	waitedFor time.Time
}

func newLimitListener(listener net.Listener, room int) *limitListener {
	return &limitListener{Listener: listener, room: room, patience: limits.MirrorPatience, changed: make(chan struct{}, 1)}
}

func (l *limitListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := &limitedConn{Conn: conn, listener: l}
	c.host, _, _ = net.SplitHostPort(conn.RemoteAddr().String()) // if it has none, all count as one host
	for {
		admitted, idler := l.admit(c)
		switch {
		case admitted:
			return c, nil
		case idler != nil:
			_ = idler.Close() // it has sent or taken nothing that counts
		default:
			select {
			case <-l.changed:
			case <-time.After(l.patience / 10):
			}
		}
	}
}

// admit lets c in if there is room. If not, it names the connection to end for it, if there is one:
// of the host that keeps the mirror waiting most often, the one that has done so longest.
func (l *limitListener) admit(c *limitedConn) (admitted bool, idler *limitedConn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.conns) < l.room || l.closed { // a server that is closing ends it at once
		c.waitedFor, l.conns = time.Now(), append(l.conns, c)
		return true, nil
	}
	waiting := map[string]int{}
	for _, other := range l.conns {
		if !other.waitedFor.IsZero() {
			waiting[other.host]++
		}
	}
	for _, other := range l.conns {
		if !other.waitedFor.IsZero() && (idler == nil || waiting[other.host] > waiting[idler.host] ||
			waiting[other.host] == waiting[idler.host] && other.waitedFor.Before(idler.waitedFor)) {
			idler = other
		}
	}
	if idler == nil || time.Since(idler.waitedFor) < l.patience {
		return false, nil
	}
	return false, idler
}

func (l *limitListener) change(fn func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	fn()
	select {
	case l.changed <- struct{}{}:
	default:
	}
}

func (l *limitListener) Close() error {
	l.change(func() { l.closed = true })
	return l.Listener.Close()
}

func (c *limitedConn) Close() error {
	defer c.listener.change(func() {
		c.listener.conns = slices.DeleteFunc(c.listener.conns, func(other *limitedConn) bool { return other == c })
	})
	return c.Conn.Close()
}

// CloseWrite lets net/http deliver a refusal to a client that is still sending.
func (c *limitedConn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

// attend keeps the connection's place until done is called.
func (c *limitedConn) attend() (done func()) {
	if c == nil {
		return func() {}
	}
	c.listener.change(func() { c.waitedFor = time.Time{} })
	return func() { c.listener.change(func() { c.waitedFor = time.Now() }) }
}

type connKey struct{}

func withConn(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, connKey{}, conn)
}

func connOf(ctx context.Context) *limitedConn {
	c, _ := ctx.Value(connKey{}).(*limitedConn)
	return c
}
