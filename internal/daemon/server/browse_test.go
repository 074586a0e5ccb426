package server

import (
	"io"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// What a non-admin is told must be the same, byte for byte, whether or not a system-user is stored.
func TestBrowsingTellsANonAdminNothingOfSystemUsers(t *testing.T) {
	root := testca.Root()
	db, err := database.Open(t.TempDir(), database.Config{Roots: root.Roots(), Now: time.Now})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	add := func(docs ...*schema.Doc) {
		if _, err := db.Add(t.Context(), docs, database.AddOptions{}); err != nil {
			t.Fatal(err)
		}
	}
	handler := (&Server{DB: db, Log: NewLog(io.Discard)}).handler()
	ask := func(admin bool, question string) string {
		path, body, posted := strings.Cut(question, " ")
		method := "GET"
		if posted {
			method = "POST"
		}
		ctx := callerContext(t, admin)
		reply := httptest.NewRecorder()
		handler.ServeHTTP(reply, httptest.NewRequestWithContext(ctx, method, "/v2/assertd/"+path, strings.NewReader(body)))
		return reply.Result().Status + " " + reply.Body.String()
	}
	// An admin's answer to each of these depends on the system-user.
	telling := []string{
		"list/system-user", "list/system-user?username=josephine", "why/system-user", "why/system-user?username=Josephine",
		"show?name=acme", "show?name=box", "show?name=default",
		`complete {"type":"system-user"}`, `complete {"type":"system-user","header":"email"}`,
	}
	questions := append([]string{
		"show?name=josephine", "show?name=josephin", "show?name=josephine@example.com", "complete {}",
		"list/account-key", "list/model", "why/account?username=josephine", "why/model?email=josephine@example.com",
		"export/model", "export-snap?name=josephine",
	}, telling...)

	brand, docs := root.Brand("acme")
	add(append(docs, brand.Model("box"))...)
	before := map[bool]map[string]string{false: {}, true: {}}
	for _, q := range questions {
		before[false][q], before[true][q] = ask(false, q), ask(true, q)
	}
	add(brand.SystemUser("josephine", "box"))
	for _, q := range questions {
		after := ask(false, q)
		if after != before[false][q] {
			t.Errorf("%s changed from\n%s\nto\n%s", q, before[false][q], after)
		}
		if strings.Contains(q, "system-user") != strings.HasPrefix(after, "403 ") || strings.Contains(after, `"system-users"`) {
			t.Errorf("%s: %s", q, after)
		}
	}
	for _, q := range telling {
		if after := ask(true, q); after == before[true][q] {
			t.Errorf("%s tells an admin nothing: %s", q, after)
		}
	}
}
