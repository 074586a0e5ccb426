package mirror

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"os"
	"testing"
	"time"
)

func TestIdleClientsDoNotShutOthersOut(t *testing.T) {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	const room = 2
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- mirrorOf().serve(ctx, newLimitListener(listener, room)) }()
	var idle []net.Conn
	for _, sent := range []string{"", "POST /v2/snaps/refresh HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n", "GET /", ""} {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		_, _ = io.WriteString(conn, sent)
		idle = append(idle, conn)
	}
	response, err := http.Post("http://"+listener.Addr().String()+"/api/v1/snaps/auth/nonces", "", nil)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatal(response, err)
	}
	_ = response.Body.Close()
	for i, conn := range idle {
		if i <= len(idle)-room { // it was closed before the answer was sent, and well before any timeout
			_ = conn.SetReadDeadline(time.Now().Add(5 * time.Second))
			if _, err := conn.Read(make([]byte, 1)); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
				t.Errorf("connection %d is still held", i)
			}
		}
		_ = conn.Close()
	}
	stop()
	if err := <-ended; err != nil {
		t.Error(err)
	}
}

func TestWhoMakesRoom(t *testing.T) {
	d := newLimitListener(nil, 4)
	waiting := func(host string, age time.Duration) *limitedConn {
		g := &limitedConn{listener: d, host: host, waitedFor: time.Now().Add(-age)}
		d.conns = append(d.conns, g)
		return g
	}
	lone, served, older, newer := waiting("a", 4*time.Hour), waiting("b", 3*time.Hour), waiting("b", 2*time.Hour), waiting("b", time.Hour)
	served.attend()
	for _, want := range []*limitedConn{older, lone, newer, nil} {
		if admitted, idler := d.admit(&limitedConn{}); admitted || idler != want {
			t.Fatalf("got %v, %+v; want %+v", admitted, idler, want)
		}
		want.attend()
	}
	d.patience = time.Hour
	lone.attend()()
	if _, idler := d.admit(&limitedConn{}); idler != nil {
		t.Error("a client that has just been answered gets no time to read")
	}
}
