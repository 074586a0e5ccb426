package mirror

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/snapstore/fetch"
)

// streamPath serves the assertions that its query names, each as a=TYPE/KEY. So the mirror need remember no answer.
const streamPath = "/v2/assertd/stream"

// snapAction names the snap of any action but fetch.FetchAssertions, and its refusal.
type snapAction struct {
	InstanceKey string `json:"instance-key,omitempty"`
	Name        string `json:"name,omitempty"`
	SnapID      string `json:"snap-id,omitempty"`
}

type snapRefusal struct {
	Result string `json:"result"`
	snapAction
	Error fetch.Problem `json:"error"`
}

func (m *Mirror) postRefresh(ctx context.Context, r request) (reply, error) {
	var asked struct {
		MaxFormats map[string]int64 `json:"assertion-max-formats"`
		Actions    []struct {
			fetch.BulkAction
			snapAction
		}
	}
	if err := json.Unmarshal(r.body, &asked); err != nil {
		return reply{}, invalid("the body is not the JSON of a refresh request")
	}
	questions := 0
	for _, action := range asked.Actions {
		questions += max(1, len(action.Assertions))
	}
	if questions > limits.MirrorQuestions {
		return reply{}, tooLarge(limits.MirrorQuestions, "snaps and assertions")
	}
	results := []any{}
	for _, action := range asked.Actions {
		if action.Action != fetch.FetchAssertions {
			// Not one of the store's own codes: for those, snap shows its own words in place of ours.
			results = append(results, snapRefusal{"error", action.snapAction, fetch.Problem{Code: "no-snap-files", Message: noSnapFiles}})
			continue
		}
		result, err := m.fetchAssertions(ctx, action.BulkAction, asked.MaxFormats, m.baseURL(r)+streamPath)
		if err != nil {
			return reply{}, err
		}
		results = append(results, result)
	}
	return jsonReply(map[string][]any{"results": results, "error-list": {}}), nil
}

func (m *Mirror) baseURL(r request) string {
	host := r.Host
	if local, known := r.Context().Value(http.LocalAddrContextKey).(net.Addr); host == "" && known {
		host = local.String()
	}
	return strings.TrimSuffix(cmp.Or(m.PublicURL, "http://"+host), "/")
}

func (m *Mirror) fetchAssertions(ctx context.Context, action fetch.BulkAction, maxFormats map[string]int64, streamURL string) (fetch.BulkResult, error) {
	result := fetch.BulkResult{Result: fetch.FetchAssertions, Key: action.Key, Streams: []string{}, Problems: []fetch.Problem{}}
	sent, size := map[schema.Ref]bool{}, 0
	for _, wanted := range action.Assertions {
		doc, err := m.findWanted(ctx, wanted, maxFormats[wanted.Type])
		if c, ok := errors.AsType[*storeError](err); ok {
			result.Problems = append(result.Problems, c.about(wanted.Name))
			continue
		} else if err != nil {
			return result, err
		}
		if sent[doc.Ref] || !isNewer(doc, wanted) {
			continue
		}
		sent[doc.Ref] = true
		member, last := "a="+url.QueryEscape(doc.Ref.Type+"/"+doc.Ref.Key), len(result.Streams)-1
		if size += len(doc.Bytes()); last >= 0 && size <= limits.MirrorStream && len(result.Streams[last])+len(member) < limits.MirrorStreamQuery {
			result.Streams[last] += "&" + member
		} else {
			result.Streams, size = append(result.Streams, streamURL+"?"+member), len(doc.Bytes())
		}
	}
	return result, nil
}

func (m *Mirror) findWanted(ctx context.Context, wanted fetch.Wanted, maxFormat int64) (*schema.Doc, error) {
	ref, err := wanted.Ref()
	if err != nil {
		return nil, notFound()
	}
	if maxFormat == -1 {
		maxFormat = anyFormat
	}
	return m.find(ctx, ref, maxFormat)
}

func isNewer(doc *schema.Doc, than fetch.Wanted) bool {
	if number := fetch.SequenceOf(doc.Ref); doc.Type.Sequence && than.HeldSequence > 0 && number != than.HeldSequence {
		return number > than.HeldSequence
	}
	return than.HeldRevision == nil || doc.Revision > *than.HeldRevision
}

func (m *Mirror) getStream(ctx context.Context, r request) (reply, error) {
	params, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return reply{}, invalid("the query is malformed")
	}
	var docs []*schema.Doc
	size := 0
	for i, member := range params["a"] {
		if slices.Contains(params["a"][:i], member) {
			continue
		}
		typeName, key, _ := strings.Cut(member, "/")
		doc, err := m.find(ctx, schema.Ref{Type: typeName, Key: key}, anyFormat)
		if _, gone := errors.AsType[*storeError](err); gone { // forgotten since; that must not hold back the others
			continue
		} else if err != nil {
			return reply{}, err
		}
		if size += len(doc.Bytes()); size > limits.StoreAnswer {
			return reply{}, tooLarge(limits.StoreAnswer, "bytes of assertions")
		}
		docs = append(docs, doc)
	}
	if len(docs) == 0 {
		return reply{}, notFound()
	}
	return streamReply(docs...), nil
}
