package fetch

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/assertd/assertd/internal/format/schema"
)

// shop is a store that follows the API to the letter, with a stream for each assertion. It shares no types with the client.
type shop struct {
	docs []*schema.Doc
	// singles refuses bulk requests. hasAll claims to have nothing newer of what it lacks.
	singles, hasAll bool
	// allowed, if set, is how many requests may be in the log before it answers 429.
	allowed int

	mu  sync.Mutex
	log []string
}

func (s *shop) open(t *testing.T) *Client {
	t.Helper()
	store, _ := serve(t, s.ServeHTTP)
	return store
}

// find returns the position of an assertion in docs, or -1.
func (s *shop) find(typeName, key string) int {
	set, latest := strings.CutSuffix(key, Latest)
	found := -1
	for i, doc := range s.docs {
		if doc.Ref.Type == typeName && (doc.Ref.Key == key ||
			latest && strings.HasPrefix(doc.Ref.Key, set) && (found < 0 || SequenceOf(doc.Ref) > SequenceOf(s.docs[found].Ref))) {
			found = i
		}
	}
	return found
}

func (s *shop) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	body, _ := io.ReadAll(r.Body)
	s.log = append(s.log, r.RequestURI+" "+string(body))
	path, found := strings.Split(strings.TrimPrefix(r.URL.Path, "/base/v2/"), "/"), -1
	switch sequence := r.URL.Query().Get("sequence"); {
	case s.allowed > 0 && len(s.log) > s.allowed:
		reply(429, "", "Retry-After", "60")(w, r)
		return
	case r.Method == http.MethodPost && !s.singles:
		reply(200, s.bulk(body, "http://"+r.Host))(w, r)
		return
	case path[0] == "streams":
		found, _ = strconv.Atoi(path[1])
	case path[0] == "repairs":
		found = s.find("repair", strings.Join(path[1:], "/"))
	case path[0] == "assertions" && path[1] != "repair" && (sequence != "") == (path[1] == "validation-set"):
		found = s.find(path[1], strings.TrimSuffix(strings.Join(append(path[2:], sequence), "/"), "/"))
	}
	if found < 0 {
		reply(404, notFoundList, "Content-Type", "application/json")(w, r)
		return
	}
	reply(200, string(s.docs[found].Bytes()))(w, r)
}

func (s *shop) bulk(body []byte, base string) string {
	var request struct {
		Actions []struct {
			Key        string
			Assertions []struct {
				Type         string
				Primary      []string `json:"primary-key"`
				Set          []string `json:"sequence-key"`
				Sequence     int
				HeldSequence int64  `json:"if-sequence-equal-or-newer-than"`
				HeldRevision *int64 `json:"if-newer-than"`
			}
		}
	}
	if json.Unmarshal(body, &request) != nil || len(request.Actions[0].Assertions) > 256 {
		return `{"error-list":[{"code":"bad","message":"bad request"}]}`
	}
	streams, problems := []string{}, []any{}
	for _, a := range request.Actions[0].Assertions {
		key := a.Primary
		if a.Sequence > 0 {
			key = append(slices.Clone(a.Set), strconv.Itoa(a.Sequence))
		} else if a.Set != nil {
			key = append(slices.Clone(a.Set), Latest)
		}
		i := s.find(a.Type, strings.Join(key, "/"))
		if i < 0 || a.Type == "repair" {
			if !s.hasAll {
				problems = append(problems, map[string]any{"code": "not-found", "message": "no", "type": a.Type, "primary-key": a.Primary, "sequence-key": a.Set, "sequence": a.Sequence})
			}
			continue
		}
		newer := a.HeldRevision == nil || s.docs[i].Revision > *a.HeldRevision
		if number := SequenceOf(s.docs[i].Ref); a.HeldSequence > 0 && number != a.HeldSequence {
			newer = number > a.HeldSequence
		}
		if newer {
			streams = append(streams, fmt.Sprint(base, "/base/v2/streams/", i))
		}
	}
	answer, _ := json.Marshal(map[string]any{"results": []any{
		map[string]any{"result": "fetch-assertions", "key": request.Actions[0].Key, "assertion-stream-urls": streams, "error-list": problems},
	}})
	return string(answer)
}
