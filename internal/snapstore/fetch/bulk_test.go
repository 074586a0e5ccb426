package fetch

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// pointingTo answers a bulk request with one stream. HOST in its address stands for the store's own.
func pointingTo(address string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		reply(200, `{"results":[{"result":"fetch-assertions","key":"assertd","assertion-stream-urls":["`+strings.ReplaceAll(address, "HOST", r.Host)+`"]}]}`)(w, r)
	}
}

func TestTroublesInBulkKeepNothingOut(t *testing.T) {
	renewed := testca.Root().NewAccount("acme", "revision: 1")
	single, asJSON := reply(200, string(renewed.Bytes())), []string{"Content-Type", "application/json"}
	const complaints = `"error-list":[{"code":"one","message":"first thing"},{"code":"two","message":"second thing"}]`
	type answers = []http.HandlerFunc
	for name, c := range map[string]struct {
		answers          answers
		warning, failure string
	}{
		"an older mirror":       {answers{reply(405, "{"+complaints+"}", asJSON...), single}, "", ""},
		"a plain web server":    {answers{reply(501, ""), single}, "", ""},
		"another result":        {answers{reply(200, `{"results":[{"result":"error"}]}`), single}, "", ""},
		"no result":             {answers{reply(200, `{"results":[]}`), single}, "", ""},
		"too many streams":      {answers{pointingTo(strings.Repeat(`x","`, limits.BulkStreams)), single}, "", ""},
		"400":                   {answers{reply(400, "{"+complaints+"}", asJSON...), single}, "second thing", ""},
		"top-level error-list":  {answers{reply(200, `{"results":[],`+complaints+"}"), single}, "", "second thing"},
		"a problem with no key": {answers{reply(200, `{"results":[{"result":"fetch-assertions","key":"assertd",`+complaints+"}]}"), single}, "", "first thing"},
		"a lost stream":         {answers{pointingTo("http://HOST/s"), reply(404, ""), single}, "404", ""},
		"an empty stream":       {answers{pointingTo("http://HOST/s"), reply(200, ""), single}, "empty", ""},
		"a stream in a file":    {answers{pointingTo("file:///absent"), single}, "no http or https address", ""},
	} {
		store, _ := serve(t, c.answers...)
		daemon := holding(t, []*schema.Doc{testca.Root().NewAccount("acme")})
		result, err := store.Refresh(t.Context(), daemon)
		says := func(text, want string) bool { return strings.Contains(text, want) && (want != "" || text == "[]") }
		if err != nil || !daemon.has(t, renewed) || !says(fmt.Sprint(result.Warnings), c.warning) || !says(fmt.Sprint(result.Failures), c.failure) {
			t.Errorf("%s: %d updated, warnings %q, failures %v: %v", name, result.Updated, result.Warnings, result.Failures, err)
		}
	}
}

func TestABadNeighbourDoesNotKeepARevocationOut(t *testing.T) {
	root, other := testca.Root(), testca.NewKey("acme", "other")
	brand, chain := root.Brand("acme")
	daemon := holding(t, append(chain, root.Certify(other)))
	revocation := root.Revoke(brand)
	malformed := strings.Replace(string(root.NewAccount("odd").Bytes()), "display-name", "display-game", 1)
	unasked := []*schema.Doc{root.NewAccount("stranger"), other.SystemUser("jo", "box")}
	stream := malformed + "\n" + string(bundle.Encode(append(unasked, brand.Certify(other, "revision: 5"), revocation))) + "\nrubbish"
	store, _ := serve(t, pointingTo("http://HOST/s"), reply(200, stream), reply(404, notFoundList, "Content-Type", "application/json"))
	result, err := store.Refresh(t.Context(), daemon)
	if mustHave(t, daemon, revocation); err != nil || len(result.Failures) != 2 || result.Unchanged != 0 {
		t.Errorf("%+v: %v", result, err)
	}
	for _, doc := range unasked {
		if own, _ := Held(t.Context(), daemon, doc.Ref); own != nil {
			t.Errorf("the store had %s added, which was not asked for", doc.Label())
		}
	}
}

func TestThePasswordGoesToTheStoreAlone(t *testing.T) {
	account := testca.Root().NewAccount("acme")
	demanding := func(want string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			if _, password, _ := r.BasicAuth(); password+r.Header.Get("X-Ubuntu-Store") != want {
				t.Errorf("%s was sent %v", r.Host, r.Header)
			}
			reply(200, string(account.Bytes()))(w, r)
		}
	}
	elsewhere := httptest.NewServer(demanding(""))
	defer elsewhere.Close()
	for _, address := range []string{"http://HOST/s", elsewhere.URL} {
		store, _ := serve(t, pointingTo(address), demanding("secretbrand"))
		if result, err := store.Refresh(t.Context(), holding(t, []*schema.Doc{account})); err != nil || result.Unchanged != 1 || len(result.Warnings) > 0 {
			t.Errorf("%+v: %v", result, err)
		}
	}
}

func TestRepairsHaveTheirOwnPath(t *testing.T) {
	s := &shop{}
	for n := range 3 {
		s.docs = append(s.docs, testca.NewKey("acme", "default").Sign(fmt.Sprint("type: repair\nbrand-id: acme\nsummary: mend it\nrepair-id: ", n+1)))
	}
	store := s.open(t)
	for number, want := range map[string]string{"2": "acme/2", Latest: "acme/3"} {
		if doc, err := store.Assertion(t.Context(), schema.NewRef("repair", "acme", number)); err != nil || doc.Ref.Key != want {
			t.Errorf("%s: %v", number, err)
		}
	}
	for _, ref := range []schema.Ref{schema.NewRef("repair", "acme", "4"), schema.NewRef("repair", "other", Latest)} {
		if _, err := store.Assertion(t.Context(), ref); !fault.Is(err, fault.NotFound) {
			t.Errorf("%v: %v", ref, err)
		}
	}
	olderMirror, _ := serve(t, reply(404, notFoundList, "Content-Type", "application/json"), reply(200, string(s.docs[0].Bytes())))
	if _, err := olderMirror.Assertion(t.Context(), s.docs[0].Ref); err != nil {
		t.Error(err)
	}
}

func TestAnOfferShowsTheErrorList(t *testing.T) {
	store, _ := serve(t, reply(200, `{"results":[],"error-list":[{"code":"closed","message":"no such store"}]}`))
	if _, err := store.Offer(t.Context(), SnapRequest{Name: "hello"}); kindOf(err) != Rejected || !strings.Contains(err.Error(), "no such store") {
		t.Error(err)
	}
}
