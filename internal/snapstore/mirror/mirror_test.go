package mirror

import (
	"context"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// held shows everything, as the daemon does to root.
type held struct{ *trust.View }

func (h held) Find(_ context.Context, typeName string, filter map[string]string) ([]*schema.Doc, error) {
	return h.View.Find(typeName, filter), nil
}

func (h held) Standing(_ context.Context, doc *schema.Doc) (trust.Standing, error) {
	return h.View.Standing(doc), nil
}

func mirrorOf(docs ...*schema.Doc) *Mirror {
	var memory trust.Memory
	for _, doc := range docs {
		memory.Put(doc, time.Now())
	}
	return New(held{trust.NewView(testca.Root().Roots(), &memory, trust.Clock{System: time.Now()})}, slog.New(slog.DiscardHandler))
}

func setOf(key *testca.Key, sequence string, headers ...string) *schema.Doc {
	return key.Sign(append(headers, "type: validation-set\nseries: 16\naccount-id: acme\nname: base\nsnaps:\n  -\n    name: hello\n    id: "+testca.SnapID("hello")+"\nsequence: "+sequence)...)
}

func post(m *Mirror, body string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	m.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/v2/snaps/refresh", strings.NewReader(body)))
	return w
}

func ask(m *Mirror, method, target string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	m.ServeHTTP(w, httptest.NewRequest(method, target, nil))
	return w
}

func TestAnswers(t *testing.T) {
	root, brand := testca.Root(), testca.NewKey("acme", "default")
	docs := map[string]*schema.Doc{
		"odd": root.NewAccount("a b%?"), "revocation": root.Revoke(brand), "format 1": root.Declaration("hello", "acme", "format: 1"),
		"global": root.Revision("hello", "acme", 1), "own": root.Revision("hello", "acme", 1, "provenance: own"),
		"set 9": setOf(brand, "9"), "set 10": setOf(brand, "10"), "serial": brand.Serial("box", "1"), "user": brand.SystemUser("jo", "box"),
	}
	m := mirrorOf(slices.Collect(maps.Values(docs))...)
	declaration, revision := "snap-declaration/16/"+testca.SnapID("hello"), "snap-revision/"+docs["own"].Text("snap-sha3-384")
	const notFound = `404 {"error-list":[{"code":"not-found","message":"not found"}]}`
	for path, want := range map[string]string{
		"account/a%20b%25%3F":              "odd",
		"account-key/" + brand.Public.ID(): "revocation",
		declaration:                        "format 1",
		declaration + "?max-format=1":      "format 1",
		declaration + "?max-format=0":      notFound,
		declaration + "?max-format=-1":     "format 1",
		declaration + "?max-format=-2":     "400 ",
		declaration + "?max-format=x":      "400 ",
		declaration + "?sequence=1":        "400 ",
		declaration + "/more":              notFound,
		"snap-declaration/16":              notFound,
		"snap-declaration":                 notFound,
		revision:                           "global",
		revision + "/own":                  "own",
		revision + "/":                     notFound,

		"validation-set/16/acme/base/9":               "set 9",
		"validation-set/16/acme/base?sequence=9":      "set 9",
		"validation-set/16/acme/base?sequence=latest": "set 10",
		"validation-set/16/acme/base":                 "set 10",
		"validation-set/16/acme/base?sequence=11":     notFound,
		"validation-set/16/acme/base?sequence=0":      "400 ",
		"validation-set/16/acme?sequence=latest":      notFound,

		"serial/acme/box/1":                 notFound,
		"system-user/acme/jo@example.com":   notFound,
		"system%2Duser/acme/jo@example.com": notFound,
		"account/../serial/acme/box/1":      notFound,
		"../assertd/backup":                 notFound,
		"":                                  notFound,
	} {
		w := ask(m, http.MethodGet, "/v2/assertions/"+path)
		got, media := w.Result().Status[:4]+w.Body.String(), "application/problem+json"
		if doc := docs[want]; doc != nil {
			want, media = "200 "+string(doc.Bytes()), "application/x.ubuntu.assertion"
		}
		if !strings.HasPrefix(got, want) || w.Header().Get("Content-Type") != media {
			t.Errorf("%s: got %v %s", path, w.Header(), got)
		}
	}
	for _, method := range []string{http.MethodPost, http.MethodPut, http.MethodDelete, http.MethodHead} {
		if w := ask(m, method, "/v2/assertions/"+declaration); w.Code != http.StatusMethodNotAllowed {
			t.Errorf("%s: got %d", method, w.Code)
		}
	}
}

func TestNoDaemonIsNotNotFound(t *testing.T) {
	socket := t.TempDir() + "/absent"
	w := ask(New(wire.New(socket), slog.New(slog.DiscardHandler)), http.MethodGet, "/v2/assertions/account/acme")
	if w.Code != http.StatusServiceUnavailable || strings.Contains(w.Body.String(), socket) {
		t.Errorf("got %d %s", w.Code, w.Body)
	}
}

func TestOtherPaths(t *testing.T) {
	brand := testca.NewKey("acme", "default")
	repair := brand.Sign("type: repair\nbrand-id: acme\nrepair-id: 2\nsummary: mend it")
	m := mirrorOf(repair, brand.SystemUser("jo", "box"), brand.Serial("box", "1"))
	for request, want := range map[string]string{
		"GET /v2/repairs/acme/2":                                     "200 type: repair",
		"GET /v2/repairs/acme/3":                                     "404 ",
		"GET /v2/repairs/acme":                                       "404 ",
		"GET /v2/assertions/repair/acme/2":                           "200 type: repair",
		"GET /api/v1/snaps/assertions/repair/acme/2":                 "200 type: repair",
		"GET /api/v1/snaps/assertions/serial/acme/box/1":             "404 ",
		"GET /v2/assertd/stream?a=system-user/acme/jo@example.com":   "404 ",
		"GET /v2/assertd/stream?a=repair/acme":                       "404 ",
		"GET /v2/assertd/stream?a=serial/acme/box/1&a=repair/acme/2": "200 type: repair",
		"POST /api/v1/snaps/auth/nonces":                             `200 {"nonce":"[^"]`,
		"POST /api/v1/snaps/auth/sessions":                           `200 {"macaroon":"[^"]`,
		"GET /api/v1/snaps/auth/nonces":                              "405 ",
		"POST /api/v1/snaps/auth/request-id":                         "404 .*registers no devices",
		"GET /v2/snaps/info/hello":                                   "404 .*has no snap files",
		"GET /api/v1/snaps/download/x_1.snap":                        "404 .*has no snap files",
		"POST /v2/snaps/refresh":                                     "400 ",
	} {
		method, target, _ := strings.Cut(request, " ")
		w := ask(m, method, target)
		if got := w.Result().Status[:4] + w.Body.String(); !regexp.MustCompile("^" + want).MatchString(got) {
			t.Errorf("%s: got %s", request, got)
		}
	}
}

func TestARevokedSequenceIsNotTheLatest(t *testing.T) {
	root, stolen := testca.Root(), testca.NewKey("acme", "stolen")
	brand, chain := root.Brand("acme")
	sound := setOf(brand, "2")
	m := mirrorOf(append(chain, root.Revoke(stolen), setOf(brand, "1"), sound, setOf(stolen, "999"))...)
	if got := ask(m, http.MethodGet, "/v2/assertions/validation-set/16/acme/base?sequence=latest").Body.String(); got != string(sound.Bytes()) {
		t.Errorf("got %s", got)
	}
}
