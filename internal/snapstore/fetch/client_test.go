package fetch

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// serve starts a store that gives the answers in turn, and then keeps to the last. It counts the requests.
func serve(t *testing.T, answers ...http.HandlerFunc) (*Client, *atomic.Int64) {
	t.Helper()
	requests := new(atomic.Int64)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Connection", "close") // or net/http retries by itself
		answers[min(int(requests.Add(1)), len(answers))-1](w, r)
	}))
	t.Cleanup(server.Close)
	return connect(t, strings.Replace(server.URL, "//", "//jo:secret@", 1)+"/base/"), requests
}

func connect(t *testing.T, url string) *Client {
	t.Helper()
	c, err := New(Config{Addresses: At(url, "the test"), Architecture: "riscv64", StoreID: "brand"})
	if err != nil {
		t.Fatal(err)
	}
	c.pause = time.Millisecond
	return c
}

func reply(status int, body string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for pair := range slices.Chunk(headers, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

// cutOff promises all of body, and sends n bytes.
func cutOff(body string, n int) http.HandlerFunc {
	return reply(http.StatusOK, body[:n], "Content-Length", fmt.Sprint(len(body)))
}

func kindOf(err error) fault.Kind {
	if err == nil {
		return ""
	}
	return fault.From(err).Kind
}

const notFoundList = `{"error-list":[{"code":"not-found","message":"no"}]}`

func TestStoreFaults(t *testing.T) {
	account := string(testca.Root().NewAccount("acme").Bytes())
	good, huge := reply(200, account), account+"\n"+strings.Repeat("x", limits.StoreAnswer)
	type answers = []http.HandlerFunc
	for name, c := range map[string]struct {
		answers  answers
		kind     fault.Kind
		requests int64
	}{
		"first of several":  {answers{reply(200, account+"\nrubbish")}, "", 1},
		"redirect":          {answers{reply(302, "", "Location", "/elsewhere"), good}, "", 2},
		"not found, list":   {answers{reply(404, notFoundList, "Content-Type", "application/json")}, fault.NotFound, 1},
		"not found, older":  {answers{reply(404, `{"status":404,"title":"no"}`, "Content-Type", "application/problem+json")}, fault.NotFound, 1},
		"web server's 404":  {answers{reply(404, "<h1>Not Found</h1>")}, Rejected, 1},
		"404, wrong type":   {answers{reply(404, notFoundList, "Content-Type", "text/plain")}, Rejected, 1},
		"404, another code": {answers{reply(404, `{"error-list":[{"code":"other"}]}`, "Content-Type", "application/json")}, Rejected, 1},
		"401":               {answers{reply(401, "")}, Rejected, 1},
		"5xx passes":        {answers{reply(500, ""), reply(502, ""), reply(503, ""), good}, "", 4},
		"5xx stays":         {answers{reply(500, notFoundList, "Content-Type", "application/json")}, Unavailable, limits.StoreAttempts},
		"429 passes":        {answers{reply(429, "", "Retry-After", "0"), good}, "", 2},
		"429 for too long":  {answers{reply(429, "", "Retry-After", "99999999999999999999"), good}, Unavailable, 1},
		"cut-off passes":    {answers{cutOff(account, 200), good}, "", 2},
		"cut-off stays":     {answers{cutOff(account, len(account)-5)}, Unavailable, limits.StoreAttempts},
		"hang-up":           {answers{func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, good}, "", 2},
		"another assertion": {answers{reply(200, string(testca.Root().NewAccount("other").Bytes()))}, BadAnswer, 1},
		"another type":      {answers{reply(200, string(testca.Root().Certify(testca.NewKey("acme", "default")).Bytes()))}, BadAnswer, 1},
		"login page":        {answers{reply(200, "<html>Welcome to the hotel</html>")}, BadAnswer, 1},
		"empty":             {answers{reply(200, "")}, BadAnswer, 1},
		"oversized":         {answers{reply(200, huge)}, BadAnswer, 1},
		"said to be huge":   {answers{cutOff(huge, len(account))}, BadAnswer, 1},
	} {
		t.Run(name, func(t *testing.T) {
			store, requests := serve(t, c.answers...)
			doc, err := store.Assertion(t.Context(), schema.AccountRef("acme"))
			if kindOf(err) != c.kind || requests.Load() != c.requests {
				t.Fatalf("after %d requests: %v; want %q after %d", requests.Load(), err, c.kind, c.requests)
			}
			if err == nil && string(doc.Bytes()) != account {
				t.Errorf("got %s", doc.Bytes())
			}
			if text := fmt.Sprintf("%#v", fault.From(err)); err != nil && (strings.Contains(text, "secret") || !strings.Contains(err.Error(), "account (acme)")) {
				t.Errorf("the error must name the assertion, and no password: %s", text)
			}
		})
	}
}

func TestTimeIsBounded(t *testing.T) {
	silent := func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
	trickle := func(pause time.Duration) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			for r.Context().Err() == nil {
				_, _ = io.WriteString(w, "x")
				_ = http.NewResponseController(w).Flush()
				select {
				case <-time.After(pause):
				case <-r.Context().Done():
				}
			}
		}
	}
	for name, c := range map[string]struct {
		answer       http.HandlerFunc
		stall, total time.Duration
		want         string
	}{
		"before the head": {silent, 20 * time.Millisecond, time.Hour, "nothing came for 20ms (tried 6 times)"},
		"in the body":     {trickle(time.Hour), 20 * time.Millisecond, time.Hour, "nothing came for 20ms (tried 6 times)"},
		"without end":     {trickle(time.Millisecond), time.Hour, 100 * time.Millisecond, "no whole answer came within 100ms"},
	} {
		store, _ := serve(t, c.answer)
		store.stall, store.total = c.stall, c.total
		if _, err := store.Assertion(t.Context(), schema.AccountRef("acme")); kindOf(err) != Unavailable || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestRetryAfterSetsThePause(t *testing.T) {
	const then = "Mon, 01 Jan 2001 00:00:07 GMT"
	for want, headers := range map[time.Duration][]string{
		5 * time.Second:  {"Retry-After", "5"},
		7 * time.Second:  {"Retry-After", then, "Date", "Mon, 01 Jan 2001 00:00:00 GMT"},
		time.Millisecond: {"Retry-After", then},
	} {
		store, _ := serve(t, reply(503, "", headers...))
		ctx, cancel := context.WithCancel(t.Context())
		var got time.Duration
		store.config.Waiting = func(_ string, pause time.Duration) { got = pause; cancel() }
		if _, err := store.Assertion(ctx, schema.AccountRef("acme")); err == nil || got != want {
			t.Errorf("%v: paused %v, want %v: %v", headers, got, want, err)
		}
		cancel()
	}
}

func TestNoNetworkIsNotRetried(t *testing.T) {
	server := httptest.NewUnstartedServer(reply(200, ""))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	for address, want := range map[string]string{"http://127.0.0.1:0": "unreachable", server.URL: "certificate"} {
		_, err := connect(t, address).Assertion(t.Context(), schema.AccountRef("acme"))
		if kindOf(err) != Unreachable || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "tried") {
			t.Errorf("%s: %v", address, err)
		}
	}
	for _, cause := range []error{syscall.ENETUNREACH, syscall.EHOSTUNREACH, &net.DNSError{IsNotFound: true}, &net.DNSError{IsTemporary: true}} {
		if f := broken(&url.Error{Err: &net.OpError{Op: "dial", Err: cause}}); f.kind != Unreachable {
			t.Errorf("%v is %s", cause, f.kind)
		}
	}
}

func TestRequests(t *testing.T) {
	for want, ref := range map[string]schema.Ref{
		"account/a%20b%3Fc%23d%25%0A?max-format=0":             schema.AccountRef("a b?c#d%\n"),
		"model/%2E%2E/%2E/...?max-format=0":                    schema.NewRef("model", "..", ".", "..."),
		"snap-revision/d?max-format=0":                         schema.NewRef("snap-revision", "d", schema.DefaultProvenance),
		"snap-revision/d/own?max-format=0":                     schema.NewRef("snap-revision", "d", "own"),
		"account/latest?max-format=0":                          schema.AccountRef(Latest),
		"validation-set/16/a/n?max-format=0&sequence=latest":   schema.NewRef("validation-set", "16", "a", "n", Latest),
		"validation-set/16/a/n?max-format=0&sequence=3":        schema.NewRef("validation-set", "16", "a", "n", "3"),
		"system-user/global-upload/global-upload?max-format=2": schema.NewRef("system-user", "global-upload", "global-upload"),
	} {
		store, requests := serve(t, func(w http.ResponseWriter, r *http.Request) {
			_, password, _ := r.BasicAuth()
			got := strings.Join([]string{r.RequestURI, password, r.Header.Get("Accept"), r.Header.Get("X-Ubuntu-Architecture"), r.Header.Get("X-Ubuntu-Store")}, " ")
			if got != "/base/v2/assertions/"+want+" secret application/x.ubuntu.assertion riscv64 brand" {
				t.Errorf("%v: got %s", ref, got)
			}
			reply(404, notFoundList, "Content-Type", "application/json")(w, r)
		})
		if _, err := store.Assertion(t.Context(), ref); kindOf(err) != fault.NotFound || requests.Load() != 1 {
			t.Errorf("%v: %v", ref, err)
		}
	}
	store, requests := serve(t, reply(500, ""))
	if _, err := store.Assertion(t.Context(), schema.AccountRef("../../x")); kindOf(err) != fault.NotFound || requests.Load() != 0 {
		t.Errorf("a prerequisite with slashes: %v", err)
	}
}
