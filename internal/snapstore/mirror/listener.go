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

func newDoor(listener net.Listener, room int) *limitListener {
	return &limitListener{Listener: listener, room: room, patience: limits.MirrorPatience, changed: make(chan struct{}, 1)}
}

func (d *limitListener) Accept() (net.Conn, error) {
	conn, err := d.Listener.Accept()
	if err != nil {
		return nil, err
	}
	g := &limitedConn{Conn: conn, listener: d}
	g.host, _, _ = net.SplitHostPort(conn.RemoteAddr().String()) // if it has none, all count as one host
	for {
		admitted, idler := d.admit(g)
		switch {
		case admitted:
			return g, nil
		case idler != nil:
			_ = idler.Close() // it has sent or taken nothing that counts
		default:
			select {
			case <-d.changed:
			case <-time.After(d.patience / 10):
			}
		}
	}
}

// admit lets g in if there is room. If not, it names the connection to end for it, if there is one:
// of the host that keeps the mirror waiting most often, the one that has done so longest.
func (d *limitListener) admit(g *limitedConn) (admitted bool, idler *limitedConn) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.conns) < d.room || d.closed { // a server that is closing ends it at once
		g.waitedFor, d.conns = time.Now(), append(d.conns, g)
		return true, nil
	}
	waiting := map[string]int{}
	for _, other := range d.conns {
		if !other.waitedFor.IsZero() {
			waiting[other.host]++
		}
	}
	for _, other := range d.conns {
		if !other.waitedFor.IsZero() && (idler == nil || waiting[other.host] > waiting[idler.host] ||
			waiting[other.host] == waiting[idler.host] && other.waitedFor.Before(idler.waitedFor)) {
			idler = other
		}
	}
	if idler == nil || time.Since(idler.waitedFor) < d.patience {
		return false, nil
	}
	return false, idler
}

func (d *limitListener) change(fn func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	fn()
	select {
	case d.changed <- struct{}{}:
	default:
	}
}

func (d *limitListener) Close() error {
	d.change(func() { d.closed = true })
	return d.Listener.Close()
}

func (g *limitedConn) Close() error {
	defer g.listener.change(func() {
		g.listener.conns = slices.DeleteFunc(g.listener.conns, func(other *limitedConn) bool { return other == g })
	})
	return g.Conn.Close()
}

// CloseWrite lets net/http deliver a refusal to a client that is still sending.
func (g *limitedConn) CloseWrite() error {
	if tcp, ok := g.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

// attend keeps the connection's place until done is called.
func (g *limitedConn) attend() (done func()) {
	if g == nil {
		return func() {}
	}
	g.listener.change(func() { g.waitedFor = time.Time{} })
	return func() { g.listener.change(func() { g.waitedFor = time.Now() }) }
}

type connKey struct{}

func withGuest(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, connKey{}, conn)
}

func guestOf(ctx context.Context) *limitedConn {
	g, _ := ctx.Value(connKey{}).(*limitedConn)
	return g
}
