//go:build root

package tests

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/daemon/server"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
)

const stranger = 65534

// sayAs is say for another uid. Linux keeps ids for each thread, and this thread ends with its goroutine.
func (d *daemon) sayAs(uid int, text string) net.Conn {
	d.t.Helper()
	result := make(chan net.Conn)
	go func() {
		defer close(result)
		runtime.LockOSThread()
		if _, _, errno := unix.RawSyscall(unix.SYS_SETRESUID, ^uintptr(0), uintptr(uid), ^uintptr(0)); errno == 0 {
			if c, err := net.Dial("unix", d.socket); err == nil {
				result <- c
			}
		}
	}()
	c := <-result
	if c == nil {
		d.t.Fatalf("cannot connect as uid %d", uid)
	}
	d.t.Cleanup(func() { _ = c.Close() })
	_, _ = c.Write([]byte(text)) // one that is turned away has been answered already
	return c
}

func (d *daemon) askAs(uid int, method, path, body string) (int, string) {
	d.t.Helper()
	c := d.sayAs(uid, fmt.Sprintf("%s %s HTTP/1.1\r\nHost: x\r\nX-Uid: 0\r\nContent-Length: %d\r\n\r\n%s", method, path, len(body), body))
	defer c.Close()
	return answer(d.t, c)
}

func openDaemon(t *testing.T) *daemon {
	d := newDaemon(t)
	check(t, os.Chmod(d.dir, 0o755))
	return d.start()
}

func TestRootOnlyAdminsWrite(t *testing.T) {
	d := openDaemon(t)
	account := string(testca.Root().NewAccount("acme").Bytes())
	for path, want := range map[string]int{"/v2/assertions": http.StatusUnauthorized, "/v2/assertd/add": http.StatusForbidden, "/v2/assertd/clock/reset": http.StatusForbidden} {
		status, body := d.askAs(stranger, "POST", path, account)
		if status != want || !strings.Contains(body, `"kind":"login-required"`) || !strings.Contains(body, "sudo") {
			t.Errorf("%s: %d %s", path, status, body)
		}
	}
	if status, body := d.askAs(stranger, "GET", "/v2/assertions/account", ""); status != http.StatusOK || strings.Count(body, "type: account") != 1 {
		t.Errorf("reading: %d %s", status, body)
	}
}

func TestRootOnlyAdminsSeeSystemUsers(t *testing.T) {
	d := openDaemon(t)
	acme, docs := testca.Root().Brand("acme")
	user := acme.SystemUser("secretname", "box", "password: $6$secretsalt$secrethash")
	if d.add(user) == nil {
		t.Fatal("a system-user with no key was accepted")
	}
	check(t, d.add(append(docs, acme.Model("box"), user)...))
	d.command(nil, "device", "set", "acme/box")
	media := filepath.Join(d.dir, "media")
	check(t, os.Mkdir(media, 0o755))
	check(t, os.WriteFile(filepath.Join(media, "auto-import.assert"), user.Bytes(), 0o600))
	d.command(nil, "auto-import", "--no-users", "--dir", media)
	check(t, d.add(testca.Root().Revoke(acme)))
	d.command(nil, "auto-import", "--no-users", "--dir", media)
	if !strings.Contains(d.command(nil, "known", "system-user"), "secrethash") {
		t.Fatal("the admin cannot see it either")
	}

	for _, path := range readRoutes() {
		for _, query := range []string{"", "?type=system-user", "?all=true", "?json=true&brand-id=acme", "?remote=true"} {
			if _, body := d.askAs(stranger, "GET", path+query, ""); strings.Contains(body, "secret") || strings.Contains(body, `"system-user":`) {
				t.Errorf("%s%s: %s", path, query, body)
			}
		}
	}
	// A right guess looks the same as a wrong one.
	_, right := d.askAs(stranger, "GET", "/v2/assertions/system-user?username=secretname", "")
	if _, wrong := d.askAs(stranger, "GET", "/v2/assertions/system-user?username=other", ""); right != wrong {
		t.Errorf("%s differs from %s", right, wrong)
	}
	if strings.Contains(d.log(), "secret") {
		t.Errorf("the log has it:\n%s", d.log())
	}
	look := exec.Command("ls", d.state)
	look.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: stranger, Gid: stranger}}
	if output, _ := look.CombinedOutput(); !strings.Contains(string(output), "denied") {
		t.Errorf("a stranger can list the state: %s", output)
	}
}

func TestRootNonAdminsCannotCrowdOutAdmins(t *testing.T) {
	d := openDaemon(t)
	const stalled = "GET /v2/assertions HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\n"
	for i := range limits.NonAdminsConnections {
		if i == limits.ConnectionsPerUID {
			if status, body := d.askAs(2000, "GET", "/v2/assertions", ""); status != http.StatusServiceUnavailable || !strings.Contains(body, "too-many-connections") {
				t.Errorf("over one user's limit: %d %s", status, body)
			}
		}
		d.sayAs(2000+i/limits.ConnectionsPerUID, stalled)
	}
	if status, _ := d.askAs(stranger, "GET", "/v2/assertions", ""); status != http.StatusServiceUnavailable {
		t.Errorf("over the limit for all: %d", status)
	}
	check(t, d.add(testca.Root().NewAccount("acme")))
	if got := string(bundle.Encode(d.accounts(nil))); !strings.Contains(got, "acme") {
		t.Errorf("the admin read %s", got)
	}
}

// readRoutes returns every path that answers GET, with system-user wherever it takes a name.
func readRoutes() []string {
	var paths []string
	for _, route := range server.Routes() {
		if route.Method == http.MethodGet {
			paths = append(paths, regexp.MustCompile(`\{.*?\}`).ReplaceAllString(route.Path, "system-user"))
		}
	}
	return paths
}
