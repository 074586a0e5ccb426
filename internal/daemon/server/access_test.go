package server

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

// dialAsStranger connects as a user who is not root. Root lends one thread another uid, and lets that thread die.
func dialAsStranger(socket string) (c net.Conn, err error) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		if os.Geteuid() == 0 {
			runtime.LockOSThread()
			if _, _, errno := unix.RawSyscall(unix.SYS_SETRESUID, 0, 65534, 0); errno != 0 {
				err = errno
				return
			}
		}
		c, err = net.Dial("unix", socket)
	}()
	<-done
	return c, err
}

// strangerAt runs a daemon that belongs to somebody else, on a managed device, and returns how a non-admin asks it.
func strangerAt(t *testing.T) func(method, path string) (int, string) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	db, err := database.Open(t.TempDir(), database.Config{Roots: testca.Root().Roots(), Now: time.Now})
	must(err)
	brand, docs := testca.Root().Brand("acme")
	_, err = db.Add(t.Context(), append(docs, brand.Model("box"), brand.SystemUser("josephine", "box")), database.AddOptions{})
	must(err)
	must(db.SetIdentity(wire.Identity{Brand: "acme", Model: "box"}, false))
	_, err = db.ReserveUser(wire.UserRequest{Email: "josephine@example.com", Username: "josephine"})
	must(err)
	must(db.RecordImport(wire.Import{Source: "stick", Outcome: wire.Imported, Users: `created user "josephine"`}))
	_, err = db.Add(t.Context(), append(docs[:1], testca.Root().Revoke(brand)), database.AddOptions{})
	must(err)

	dir, err := os.MkdirTemp("", "assertd") // t.TempDir is closed to other users
	must(err)
	must(os.Chmod(dir, 0o755))
	socket := filepath.Join(dir, "s")
	sockets, err := Listen(socket)
	must(err)
	server := &Server{DB: db, Log: NewLog(io.Discard), UID: uint32(os.Geteuid()) + 1, MaxRequest: limits.Request}
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- server.Serve(ctx, sockets) }()
	t.Cleanup(func() {
		stop()
		must(<-ended)
		must(db.Close())
		must(os.RemoveAll(dir))
	})
	client := &http.Client{Transport: &http.Transport{
		DisableKeepAlives: true,
		DialContext:       func(context.Context, string, string) (net.Conn, error) { return dialAsStranger(socket) },
	}}
	return func(method, path string) (int, string) {
		request, err := http.NewRequest(method, "http://localhost"+path, nil)
		must(err)
		response, err := client.Do(request)
		must(err)
		defer response.Body.Close()
		var reply bytes.Buffer
		must(response.Header.Write(&reply))
		_, err = io.Copy(&reply, response.Body)
		must(err)
		return response.StatusCode, reply.String()
	}
}

// mayBeOpen says, apart from the table of routes, which of them a non-admin may reach: reads, and questions that change nothing.
func mayBeOpen(r Route) bool {
	name := strings.TrimPrefix(strings.TrimPrefix(r.Path, "/v2/"), "assertd/")
	if r.Method == http.MethodGet {
		return !strings.Contains(name, "users") && name != "logins" && name != "backup"
	}
	switch name {
	case "verify", "gate", "validate", "allowed/install", "allowed/connect", "aliases", "complete":
		return r.Method == http.MethodPost
	}
	return false
}

func TestANonAdminChangesNothingAndLearnsOfNoUser(t *testing.T) {
	ask := strangerAt(t)
	for _, r := range Routes() {
		for _, typeName := range []string{"model", "system-user"} {
			path := strings.NewReplacer("{type}", typeName, "{", "", "}", "").Replace(r.Path)
			status, reply := ask(r.Method, path)
			denied := status == http.StatusUnauthorized || status == http.StatusForbidden
			if denied != (r.AdminsOnly || strings.HasSuffix(path, "/system-user")) || !denied && !mayBeOpen(r) {
				t.Errorf("%s %s: status %d", r.Method, path, status)
			}
			if strings.Contains(reply, "josephine") {
				t.Errorf("%s %s tells of the user: %s", r.Method, path, reply)
			}
		}
	}
	if _, status := ask("GET", "/v2/assertd/status"); strings.Contains(status, "system-user") {
		t.Errorf("status counts system-users: %s", status)
	}
}
