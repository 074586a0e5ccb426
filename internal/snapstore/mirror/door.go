package mirror

import (
	"context"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/assertd/assertd/internal/limits"
)

// door is a listener that holds a bounded number of connections. When it is full, a newcomer takes
// the place of one that keeps the mirror waiting, so that idle clients cannot shut the others out.
type door struct {
	net.Listener
	room     int
	patience time.Duration

	mu     sync.Mutex
	guests []*guest
	// changed wakes an Accept that waits for room.
	changed chan struct{}
	closed  bool
}

type guest struct {
	net.Conn
	door *door
	host string
	// waitedFor is since when the next move has been the client's; zero while the mirror works for it.
	waitedFor time.Time
}

func newDoor(listener net.Listener, room int) *door {
	return &door{Listener: listener, room: room, patience: limits.MirrorPatience, changed: make(chan struct{}, 1)}
}

func (d *door) Accept() (net.Conn, error) {
	conn, err := d.Listener.Accept()
	if err != nil {
		return nil, err
	}
	g := &guest{Conn: conn, door: d}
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
func (d *door) admit(g *guest) (admitted bool, idler *guest) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.guests) < d.room || d.closed { // a server that is closing ends it at once
		g.waitedFor, d.guests = time.Now(), append(d.guests, g)
		return true, nil
	}
	waiting := map[string]int{}
	for _, other := range d.guests {
		if !other.waitedFor.IsZero() {
			waiting[other.host]++
		}
	}
	for _, other := range d.guests {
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

func (d *door) change(fn func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	fn()
	select {
	case d.changed <- struct{}{}:
	default:
	}
}

func (d *door) Close() error {
	d.change(func() { d.closed = true })
	return d.Listener.Close()
}

func (g *guest) Close() error {
	defer g.door.change(func() {
		g.door.guests = slices.DeleteFunc(g.door.guests, func(other *guest) bool { return other == g })
	})
	return g.Conn.Close()
}

// CloseWrite lets net/http deliver a refusal to a client that is still sending.
func (g *guest) CloseWrite() error {
	if tcp, ok := g.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

// attend keeps the connection's place until done is called.
func (g *guest) attend() (done func()) {
	if g == nil {
		return func() {}
	}
	g.door.change(func() { g.waitedFor = time.Time{} })
	return func() { g.door.change(func() { g.waitedFor = time.Now() }) }
}

type guestKey struct{}

func withGuest(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, guestKey{}, conn)
}

func guestOf(ctx context.Context) *guest {
	g, _ := ctx.Value(guestKey{}).(*guest)
	return g
}
