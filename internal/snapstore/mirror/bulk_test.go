package mirror

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/snapstore/fetch"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// askInBulk follows the streams, and returns what came and what was said of the rest.
func askInBulk(t *testing.T, m *Mirror, formats, wanted string) (got string, streams []string) {
	t.Helper()
	w := post(m, `{"context":[],"assertion-max-formats":{`+formats+`},"actions":[{"action":"fetch-assertions","key":"k","assertions":[`+wanted+`]}]}`)
	var answer struct{ Results []fetch.BulkResult }
	if err := json.Unmarshal(w.Body.Bytes(), &answer); err != nil || len(answer.Results) != 1 || answer.Results[0].Key != "k" {
		t.Fatalf("%s: %s", wanted, w.Body)
	}
	var said []string
	for _, address := range answer.Results[0].Streams {
		docs, err := schema.LoadStream(ask(m, http.MethodGet, address).Body.Bytes())
		if err != nil {
			t.Fatal(address, err)
		}
		for _, doc := range docs {
			said = append(said, doc.Ref.Key)
		}
	}
	for _, p := range answer.Results[0].Problems {
		said = append(said, p.Code+" "+p.Type+" "+strings.Join(append(p.PrimaryKey, p.SequenceKey...), "/"))
	}
	return strings.Join(said, ", "), answer.Results[0].Streams
}

func TestFetchAssertions(t *testing.T) {
	root, brand := testca.Root(), testca.NewKey("acme", "default")
	revision, id := root.Revision("hello", "acme", 1), testca.SnapID("hello")
	m := mirrorOf(root.NewAccount("a&b +", "revision: 2"), revision, root.Declaration("hello", "acme", "format: 1"),
		setOf(brand, "9"), setOf(brand, "10", "revision: 2"), brand.SystemUser("jo", "box"))
	const account, set = `"type":"account","primary-key":["a&b +"]`, `"type":"validation-set","sequence-key":["16","acme","base"]`
	declaration := `"type":"snap-declaration","primary-key":["16","` + id + `"]`
	for wanted, want := range map[string]string{
		account:                        "a&b +",
		account + "},{" + account:      "a&b +",
		account + `,"if-newer-than":1`: "a&b +",
		account + `,"if-newer-than":2`: "",
		declaration:                    "not-found snap-declaration 16/" + id,

		set:                                     "16/acme/base/10",
		set + `,"sequence":9`:                   "16/acme/base/9",
		set + `,"sequence":9,"if-newer-than":0`: "",
		set + `,"sequence":8`:                   "not-found validation-set 16/acme/base",
		set + `,"if-sequence-equal-or-newer-than":9,"if-newer-than":7`:  "16/acme/base/10",
		set + `,"if-sequence-equal-or-newer-than":10,"if-newer-than":1`: "16/acme/base/10",
		set + `,"if-sequence-equal-or-newer-than":10,"if-newer-than":2`: "",
		set + `,"if-sequence-equal-or-newer-than":11,"if-newer-than":0`: "",

		`"type":"snap-revision","primary-key":["` + revision.Text("snap-sha3-384") + `"]`: revision.Ref.Key,
		`"type":"validation-set","primary-key":["16","acme","base","9"]`:                  "16/acme/base/9",
		`"type":"system-user","primary-key":["acme","jo@example.com"]`:                    "not-found system-user acme/jo@example.com",
		`"type":"account","primary-key":[]},{` + account:                                  "a&b +, not-found account ",
		`"type":"account","sequence-key":[]`:                                              "not-found account ",
		`"type":"mystery","primary-key":["x"]`:                                            "not-found mystery x",
	} {
		if got, _ := askInBulk(t, m, "", "{"+wanted+"}"); got != want {
			t.Errorf("%s: got %q, want %q", wanted, got, want)
		}
	}
	m.PublicURL = "https://mirror.example/"
	if got, streams := askInBulk(t, m, `"snap-declaration":1`, "{"+declaration+"}"); got != "16/"+id || !strings.HasPrefix(streams[0], "https://mirror.example/v2/") {
		t.Errorf("got %s from %s", got, streams)
	}
}

func TestStreamsAreBounded(t *testing.T) {
	var docs []*schema.Doc
	var long, large []string
	for i := range 6 {
		name := strings.Repeat("x", 1000) + fmt.Sprint(i)
		docs = append(docs, testca.Root().NewAccount(name), testca.Root().NewAccount(fmt.Sprint(i), "body: "+strings.Repeat("x", 100<<10)))
		long = append(long, `{"type":"account","primary-key":["`+name+`"]}`)
	}
	for i := 6; i < 30; i++ {
		docs = append(docs, testca.Root().NewAccount(fmt.Sprint(i), "body: "+strings.Repeat("x", 100<<10)))
	}
	all := streamPath + "?"
	for i := range 30 {
		large, all = append(large, fmt.Sprintf(`{"type":"account","primary-key":["%d"]}`, i)), all+fmt.Sprintf("a=account/%d&", i)
	}
	m := mirrorOf(docs...)
	for want, wanted := range map[int][]string{2: long, 3: large} {
		if got, streams := askInBulk(t, m, "", strings.Join(wanted, ",")); len(streams) != want || strings.Count(got, ",") != len(wanted)-1 {
			t.Errorf("%d assertions came in %d streams, want %d in %d", strings.Count(got, ",")+1, len(streams), len(wanted), want)
		}
	}
	if w := ask(m, http.MethodGet, all); w.Code != http.StatusRequestEntityTooLarge {
		t.Errorf("a stream that we would not have named gets %d", w.Code)
	}
}

func TestSnapsAreRefusedPlainly(t *testing.T) {
	w := post(mirrorOf(), `{"actions":[{"action":"install","instance-key":"i-1","name":"hello"}]}`)
	if want := `{"result":"error","instance-key":"i-1","name":"hello","error":{"code":"no-snap-files","message":"` + noSnapFiles; !strings.Contains(w.Body.String(), want) {
		t.Errorf("got %d %s", w.Code, w.Body)
	}
}

func TestRequestsAreBounded(t *testing.T) {
	m, huge := mirrorOf(), strings.Repeat(" ", limits.MirrorBody)+"{}"
	unsized := httptest.NewRecorder()
	m.ServeHTTP(unsized, httptest.NewRequest(http.MethodPost, "/api/v1/snaps/auth/sessions", io.MultiReader(strings.NewReader(huge))))
	for name, w := range map[string]*httptest.ResponseRecorder{
		"with a length": post(m, huge),
		"without one":   unsized,
		"questions":     post(m, `{"actions":[{"action":"fetch-assertions","assertions":[`+strings.Repeat("{},", limits.MirrorQuestions)+`{}]}]}`),
	} {
		if w.Code != http.StatusRequestEntityTooLarge {
			t.Errorf("%s: got %d %s", name, w.Code, w.Body)
		}
	}
}
