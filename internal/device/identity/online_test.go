package identity_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

// service is a device service on loopback. Each route gives its replies in turn, and
// the last from then on. With none, request-id counts up from nonce-1.
type service struct {
	*rig
	identity.Online
	url    string
	pauses []time.Duration

	mu           sync.Mutex
	ids, serials []http.HandlerFunc
	// asked has "id" for each first request, and the nonce of each second one.
	asked   []string
	streams []string
}

func newService(t *testing.T) *service {
	s := &service{rig: newRig(t)}
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	s.Online = identity.Online{
		Wait:       time.Hour,
		Sleep:      func(d time.Duration) { s.pauses = append(s.pauses, d) },
		FetchChain: func(context.Context, *schema.Doc) error { return fault.Missing(fault.NotFound, "no store has it") },
	}
	s.at(server.URL + "/v1")
	return s
}

func (s *service) at(url string) {
	var err error
	s.url = url
	s.Service, err = identity.NewService(url, http.Header{"Api-Key": {"secret"}})
	s.must(err)
}

func (s *service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	body, _ := io.ReadAll(r.Body)
	if r.Method != http.MethodPost || r.Header.Get("Api-Key") != "secret" || !strings.HasPrefix(r.UserAgent(), "assertd/") {
		s.Errorf("%s with %v", r.Method, r.Header)
	}
	if _, err := os.Stat(s.path("next.key")); err != nil && !s.NewKey && s.Serial == "" {
		s.Errorf("a request left before the key was on disk: %v", err)
	}
	replies := &s.ids
	switch {
	case r.URL.Path == "/v1/request-id" && len(body) == 0:
		s.asked = append(s.asked, "id")
	case r.URL.Path == "/v1/serial":
		replies, s.asked, s.streams = &s.serials, append(s.asked, s.nonceIn(r, body)), append(s.streams, string(body))
	default:
		s.Errorf("asked for %s with %q", r.URL, body)
	}
	if len(*replies) == 0 || (*replies)[0] == nil {
		_, _ = fmt.Fprintf(w, `{"success": true, "message": "", "request-id": "nonce-%d"}`, strings.Count(strings.Join(s.asked, " "), "id"))
	} else {
		(*replies)[0](w, r)
	}
	if len(*replies) > 1 {
		*replies = (*replies)[1:]
	}
}

// nonceIn checks the second request as a serial vault does.
func (s *service) nonceIn(r *http.Request, body []byte) string {
	b, err := bundle.ReadStrict("", body)
	if err != nil || len(b.Docs) != 2 || b.Docs[0].Type.Name != "serial-request" || b.Docs[1].Ref != schema.ModelRef("acme", "box") {
		s.Errorf("sent %s (%v)", body, err)
		return ""
	}
	request := b.Docs[0]
	if key, _ := request.PublicKey(); key.Verify(request.Content(), request.Signature()) != nil ||
		r.Header.Get("Content-Type") != "application/x.ubuntu.assertion" || r.Header.Get("Snap-Device-Capabilities") != "serial-stream" {
		s.Errorf("sent %s with %v", body, r.Header)
	}
	return request.Text("request-id")
}

func (s *service) enrol() error {
	_, err := s.RegisterOnline(s.Context(), s.Online)
	return err
}

func (s *service) wasAsked(want string) {
	s.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	if got := strings.Join(s.asked, " "); got != want {
		s.Errorf("asked %q, want %q", got, want)
	}
}

// reply takes header names and values in turn.
func reply(status int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(header, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func stream(docs ...*schema.Doc) http.HandlerFunc { return reply(200, string(bundle.Encode(docs))) }

func hangUp(w http.ResponseWriter, _ *http.Request) {
	if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
		_ = conn.Close()
	}
}

func TestOutcomes(t *testing.T) {
	type replies = []http.HandlerFunc
	const once, twice = "id nonce-1", "id nonce-1 id nonce-2"
	root := testca.Root()
	acme, _ := root.Brand("acme")
	factory, factoryChain := root.Brand("factory")
	stranger, strangerChain := root.Brand("stranger")
	good := serial(acme, "A1", first())
	text := string(good.Bytes())
	ok, accepted := stream(good), reply(202, "")
	jsonError := func(status int, body string) http.HandlerFunc {
		return reply(status, body, "Content-Type", "application/json")
	}
	for name, c := range map[string]struct {
		ids, serials replies
		asked        string
		want         fault.Kind
		says         string
	}{
		"200":                   {nil, replies{ok}, once, "", ""},
		"201":                   {nil, replies{reply(201, text)}, once, "", ""},
		"a chain, in any order": {nil, replies{stream(factoryChain[1], serial(factory, "A1", first()), factoryChain[0])}, once, "", ""},
		"202":                   {nil, replies{accepted, accepted, ok}, "id nonce-1 nonce-1 nonce-1", "", ""},
		"202, then trouble":     {nil, replies{accepted, reply(503, ""), hangUp, reply(200, "junk"), ok}, "id nonce-1 nonce-1 nonce-1 nonce-1 nonce-1", "", ""},
		"501":                   {nil, replies{reply(501, ""), ok}, twice, "", ""},
		"503":                   {nil, replies{reply(503, ""), ok}, twice, "", ""},
		"hung up":               {nil, replies{hangUp, ok}, twice, "", ""},
		"cut off":               {nil, replies{reply(200, text[:200], "Content-Length", "9999"), ok}, twice, "", ""},
		"an unreadable stream":  {nil, replies{reply(200, "<html>"), ok}, twice, "", ""},
		"500":                   {nil, replies{reply(500, "")}, once, identity.ServiceFailed, "500 Internal Server Error"},
		"429":                   {nil, replies{reply(429, "")}, once, identity.ServiceFailed, "429"},
		"204":                   {nil, replies{reply(204, "")}, once, identity.ServiceFailed, "204"},
		"a redirect":            {nil, replies{reply(307, "", "Location", "/elsewhere")}, once, identity.ServiceFailed, "no redirect"},
		"too much":              {nil, replies{reply(200, strings.Repeat("x", limits.ServiceAnswer+1))}, once, identity.ServiceFailed, "MiB"},
		"a message":             {nil, replies{jsonError(400, `{"message": "no\u001b"}`)}, once, identity.ServiceRefused, `"no\x1b"`},
		"an error_list":         {nil, replies{jsonError(403, `{"error_list": [{"message": "one"}, {"message": "two"}]}`)}, once, identity.ServiceRefused, `"one"`},
		"an error page":         {nil, replies{reply(404, `{"message": "no"}`, "Content-Type", "text/html")}, once, identity.ServiceRefused, "404 Not Found\n"},
		"nothing":               {nil, replies{reply(200, "")}, once, identity.WrongInput, "holds no serial"},
		"no serial":             {nil, replies{stream(factoryChain...)}, once, identity.WrongInput, "holds no serial"},
		"two serials":           {nil, replies{stream(good, serial(acme, "A2", first()))}, once, identity.WrongInput, "holds 2 serials"},
		"another key's":         {nil, replies{stream(serial(acme, "A1", second()))}, once, identity.WrongKey, "the service sent"},
		"another model's":       {nil, replies{stream(serial(acme, "A1", first(), "model: other"))}, once, identity.WrongModel, "the service sent"},
		"no serial-authority":   {nil, replies{stream(append(strangerChain, serial(stranger, "A1", first()))...)}, once, schema.WrongSigner, ""},
		"edited":                {nil, replies{reply(200, strings.Replace(text, "A1", "A2", 1))}, once, "bad-signature", ""},
		"id: 503":               {replies{reply(503, ""), nil}, replies{ok}, "id id nonce-2", "", ""},
		"id: unreadable":        {replies{reply(200, "{"), nil}, replies{ok}, "id id nonce-2", "", ""},
		"id: hung up":           {replies{hangUp, nil}, replies{ok}, "id id nonce-2", "", ""},
		"id: stays text":        {replies{reply(200, `{"request-id": "a\nserial: B"}`)}, replies{ok}, "id a\nserial: B", "", ""},
		"id: none":              {replies{reply(200, "{}")}, nil, "id", identity.ServiceFailed, "no request-id"},
		"id: 201":               {replies{reply(201, `{"request-id": "a"}`)}, nil, "id", identity.ServiceFailed, "201"},
		"id: 500":               {replies{reply(500, "")}, nil, "id", identity.ServiceFailed, "500"},
		"id: a vault's refusal": {replies{reply(400, `{"success": false, "error_code": "invalid-api-key", "error_subcode": "", "message": "Invalid API key used", "StatusCode": 400}`,
			"Content-Type", "application/json; charset=UTF-8")}, nil, "id", identity.ServiceRefused, `"Invalid API key used" ("invalid-api-key")`},
	} {
		t.Run(name, func(t *testing.T) {
			s := newService(t)
			s.ids, s.serials = c.ids, c.serials
			err := s.enrol()
			s.wasAsked(c.asked)
			if c.want == "" {
				s.must(err)
				s.is("acme/box/A1", first())
				if left, _ := os.ReadDir(string(s.Keys.Folder)); len(left) != 1 {
					t.Errorf("the folder has %v", left)
				}
				return
			}
			s.refused(err, c.want)
			if s.is("acme/box", first()); !strings.Contains(err.Error(), c.says) {
				t.Errorf("it says %v", err)
			}
		})
	}
}

func TestAnAcceptedRequestOutlastsTheCommand(t *testing.T) {
	s := newService(t)
	accepted := reply(202, "")
	s.Wait, s.serials = 0, []http.HandlerFunc{accepted, accepted, accepted, reply(400, ""), stream(serial(s.acme, "A1", first()))}
	s.refused(s.enrol(), identity.SerialPending)
	s.refused(s.enrol(), identity.SerialPending)
	s.wasAsked("id nonce-1 nonce-1")
	if s.streams[0] != s.streams[1] {
		t.Error("the second run sent other bytes")
	}
	// Other options make another request, and a refusal ends one. The service need not give the number proposed.
	s.Serial, s.Body = "B1", "mac: 1\n"
	s.refused(s.enrol(), identity.SerialPending)
	s.refused(s.enrol(), identity.ServiceRefused)
	s.must(s.enrol())
	s.wasAsked("id nonce-1 nonce-1 id nonce-2 nonce-2 id nonce-3")
	if s.is("acme/box/A1", first()); !strings.Contains(s.streams[4], "\nserial: B1\n") || !strings.Contains(s.streams[4], "\n\nmac: 1\n") {
		t.Errorf("sent %s", s.streams[4])
	}
}

func TestPausesGrowAndEnd(t *testing.T) {
	s := newService(t)
	down := reply(503, "")
	s.ids = []http.HandlerFunc{down, reply(503, "", "Retry-After", "90"), down, down, down, down, down, down, reply(503, "", "Retry-After", "7200")}
	s.refused(s.enrol(), identity.ServiceUnavailable)
	if got := fmt.Sprint(s.pauses); got != "[1s 1m30s 4s 8s 16s 32s 1m0s 1m0s]" {
		t.Errorf("paused for %s", got)
	}

	s.at("http://user:password@127.0.0.1:0/token/")
	s.pauses, s.notes = nil, nil
	err := s.enrol()
	s.refused(err, identity.ServiceUnavailable)
	var total time.Duration
	for _, pause := range s.pauses {
		total += pause
	}
	if said := err.Error() + fmt.Sprint(s.notes); total > s.Wait || total < s.Wait/2 || strings.Contains(said, "password") || strings.Contains(said, "token") {
		t.Errorf("paused for %v, and said %s", total, said)
	}
}

func TestALoneSerialsChainIsFetchedOrAwaited(t *testing.T) {
	s := newService(t)
	factory, chain := testca.Root().Brand("factory")
	s.serials = []http.HandlerFunc{stream(serial(factory, "A1", first()))}
	s.refused(s.enrol(), schema.MissingPrerequisite)
	s.is("acme/box", first())
	s.FetchChain = func(ctx context.Context, serial *schema.Doc) error {
		_, err := s.db.Add(ctx, append(chain, serial), database.AddOptions{})
		return err
	}
	s.must(s.enrol())
	s.wasAsked("id nonce-1")
	s.is("acme/box/A1", first())
}

func TestNothingIsAskedForThatIsHere(t *testing.T) {
	s := newService(t)
	s.add(serial(s.acme, "A1", first()), serial(s.acme, "B1", second()))
	s.must(s.enrol())
	s.must(s.enrol())
	s.is("acme/box/A1", first())
	s.Serial = "A2"
	s.refused(s.enrol(), wire.IdentityAlreadySet)

	s.plant(second())
	s.add(serial(s.acme, "B2", second()))
	s.SerialOptions = identity.SerialOptions{NewKey: true}
	s.refused(s.enrol(), identity.WrongInput)
	s.wasAsked("")
}

func TestANewKeyThroughAService(t *testing.T) {
	s := newService(t)
	s.must(s.register(serial(s.acme, "A1", first(), "revision: 1")))
	s.plant(second())
	s.NewKey = true
	s.serials = []http.HandlerFunc{stream(serial(s.acme, "A1", first(), "revision: 2")), stream(serial(s.acme, "B1", second()))}
	s.refused(s.enrol(), identity.WrongKey)
	s.refused(s.enrol(), wire.IdentityAlreadySet)
	s.is("acme/box/A1", first(), second())
	s.Force = true
	s.must(s.enrol())
	s.wasAsked("id nonce-1 id nonce-2")
	s.is("acme/box/B1", second())
}

func TestHeaders(t *testing.T) {
	h := http.Header{}
	err := identity.AddHeaderFile(h, "f", []byte("\ufeff# the vault\r\n\r\napi-key = a=b:c \r\nAuthorization: Basic YQ==\r\n"))
	if err != nil || len(h) != 2 || h.Get("Api-Key") != "a=b:c" || h.Get("Authorization") != "Basic YQ==" {
		t.Errorf("got %v, %v", h, err)
	}
	for _, text := range []string{"SECRET", "=SECRET", "api key=SECRET", "SECRET=", "a=SECRET\x00", "a=SECRET\u200b", "Host=SECRET", "# SECRET"} {
		if err := identity.AddHeaderFile(h, "f", []byte(text)); !fault.Is(err, identity.BadHeader) || strings.Count(err.Error(), "SECRET") != 1 { // the hint's
			t.Errorf("%q: got %v", text, err)
		}
	}
}
