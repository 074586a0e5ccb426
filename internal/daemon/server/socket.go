package server

import (
	"errors"
	"io/fs"
	"net"
	"os"
	"path/filepath"

	"github.com/coreos/go-systemd/v22/activation"
	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
)

// BadSocket is the kind of every failure to listen.
const BadSocket fault.Kind = "cannot-listen"

// Sockets are where the daemon listens.
type Sockets struct {
	listeners []*net.UnixListener
	ownPath   string // empty if the sockets are systemd's
}

// Listen takes the sockets that systemd passed, or else makes one at path that anyone may connect to.
func Listen(path string) (*Sockets, error) {
	passed, err := activation.Listeners()
	if err != nil {
		return nil, fault.Fail(BadSocket, "cannot use the sockets from systemd: %v", err)
	}
	s := &Sockets{}
	for _, l := range passed {
		local, ok := l.(*net.UnixListener)
		if !ok {
			return nil, fault.Fail(BadSocket, "systemd passed a socket that is not a unix stream socket, on which callers cannot be identified").
				Next("give ListenStream= a path")
		}
		s.listeners = append(s.listeners, local)
	}
	if len(s.listeners) > 0 {
		return s, nil
	}
	own, err := listenAt(path)
	if err != nil {
		return nil, err
	}
	return &Sockets{listeners: []*net.UnixListener{own}, ownPath: path}, nil
}

func listenAt(path string) (*net.UnixListener, error) {
	const hint = "give another path with --socket"
	if most := len(unix.RawSockaddrUnix{}.Path) - 1; len(path) > most {
		return nil, fault.Usage("the socket's path %s is longer than the %d bytes that Linux allows", path, most).Next(hint)
	}
	if err := removeStale(path); err != nil {
		return nil, err.Next(hint)
	}
	_ = os.MkdirAll(filepath.Dir(path), 0o755) // listening fails if this does
	l, err := net.ListenUnix("unix", &net.UnixAddr{Name: path, Net: "unix"})
	if err == nil {
		l.SetUnlinkOnClose(false) // by then the name may be a successor's
		err = os.Chmod(path, 0o666)
	}
	if err != nil {
		return nil, fault.Fail(BadSocket, "cannot listen on %s: %v", path, errors.Unwrap(err)).With("socket", path).Next(hint)
	}
	return l, nil
}

// removeStale removes a socket that nobody listens on, and nothing else.
func removeStale(path string) *fault.Error {
	info, err := os.Lstat(path)
	if err != nil {
		return nil //nolint:nilerr // nothing is there, or listening will say what is wrong
	}
	if info.Mode().Type() != fs.ModeSocket {
		return fault.Refuse(BadSocket, "%s exists and is not a socket", path)
	}
	c, err := net.Dial("unix", path)
	if err == nil {
		_ = c.Close()
	}
	if !errors.Is(err, unix.ECONNREFUSED) {
		return fault.Refuse(BadSocket, "another process is listening on %s", path)
	}
	if err := os.Remove(path); err != nil {
		return fault.Fail(BadSocket, "cannot replace the stale socket: %v", err)
	}
	return nil
}
