package server

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

func serverOnEmptyDatabase(t *testing.T) *Server {
	t.Helper()
	database, err := database.Open(t.TempDir(), database.Config{Roots: testca.Root().Roots(), Now: time.Now})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = database.Close() })
	return &Server{DB: database, Log: NewLog(io.Discard)}
}

// callerContext is that of a connection which the daemon has just admitted.
func callerContext(t *testing.T, admin bool) context.Context {
	caller := peer{uid: 1000, admin: admin}
	(&connections{users: map[uint32]*user{}}).admit(&caller)
	return context.WithValue(t.Context(), peerKey{}, caller)
}

func replyTo(t *testing.T, s *Server, admin bool, route string) *httptest.ResponseRecorder {
	method, path, _ := strings.Cut(route, " ")
	ctx := callerContext(t, admin)
	reply := httptest.NewRecorder()
	s.handler().ServeHTTP(reply, httptest.NewRequestWithContext(ctx, method, path, strings.NewReader("{}")))
	return reply
}

func TestOnlyAdminsTrackOrAcknowledge(t *testing.T) {
	s := serverOnEmptyDatabase(t)
	for want, routes := range map[int][]string{
		http.StatusUnauthorized: {"GET /v2/validation-sets", "GET /v2/validation-sets/acme/a", "POST /v2/validation-sets/acme/a", "POST /v2/warnings", "GET /v2/snaps/system/conf"},
		http.StatusForbidden:    {"GET /v2/assertd/tracking", "POST /v2/assertd/tracking", "GET /v2/assertd/tracking/acme/a", "POST /v2/assertd/tracking/acme/a"},
		http.StatusOK:           {"GET /v2/warnings", "GET /v2/snaps"},
	} {
		for _, route := range routes {
			if got := replyTo(t, s, false, route).Code; got != want {
				t.Errorf("%s: %d, want %d", route, got, want)
			}
		}
	}
}

func TestANonAdminLearnsNoNameFromAWarning(t *testing.T) {
	s := serverOnEmptyDatabase(t)
	user := wire.User{Username: "josephine", Email: "josephine@example.com", UID: 1001, Locked: true, LockedFor: "the system-user of josephine@example.com is revoked"}
	if _, _, err := s.DB.KeepLogin(wire.Login{User: user}); err != nil {
		t.Fatal(err)
	}
	for _, admin := range []bool{true, false} {
		if body := replyTo(t, s, admin, "GET /v2/warnings").Body.String(); !strings.Contains(body, "is locked") || strings.Contains(body, "josephine") != admin {
			t.Errorf("admin %v: %s", admin, body)
		}
	}
}

func TestANonAdminIsNotShownAnUnreadableList(t *testing.T) {
	s := serverOnEmptyDatabase(t)
	s.Installed = filepath.Join(t.TempDir(), "wrong-file")
	if err := os.WriteFile(s.Installed, []byte("private words\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, route := range []string{"GET /v2/snaps", "GET /v2/snaps/app", "GET /v2/warnings"} {
		for _, admin := range []bool{true, false} {
			if body := replyTo(t, s, admin, route).Body.String(); strings.Contains(body, "private") != admin {
				t.Errorf("%s, admin %v: %s", route, admin, body)
			}
		}
	}
}

func TestNextStepsBecomeSentences(t *testing.T) {
	list := fault.Refuse("k", "refused:").Next("try again")
	list.Problems = []*fault.Error{fault.Refuse("k", "one").Next("mend it"), fault.Refuse("k", "two")}
	for want, e := range map[string]*fault.Error{
		"no key. Next: add it": fault.Refuse("k", "no key").Next("add it"),
		"no key":               fault.Refuse("k", "no key"),
		"refused:\n - one. Next: mend it\n - two.\nNext: try again": list,
	} {
		if got := reflowable(e.Error()); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
