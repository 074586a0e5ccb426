package fetch

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// FetchAssertions is the action of POST v2/snaps/refresh that asks for many assertions at once.
const FetchAssertions = "fetch-assertions"

// Name names an assertion, or a sequence of them, in a bulk request or its answer.
type Name struct {
	Type        string   `json:"type,omitempty"`
	PrimaryKey  []string `json:"primary-key,omitempty"`
	SequenceKey []string `json:"sequence-key,omitempty"`
	// Sequence picks one of SequenceKey's. Without it, the latest is meant.
	Sequence int64 `json:"sequence,omitempty"`
}

// Ref returns the assertion that n names. The number of a sequence may be Latest.
func (n Name) Ref() (schema.Ref, error) {
	t, err := schema.Lookup(n.Type)
	if err != nil {
		return schema.Ref{}, err
	}
	values := n.PrimaryKey
	if n.SequenceKey != nil {
		if !t.Sequence || values != nil || len(n.SequenceKey) != len(t.Index)-1 {
			return schema.Ref{}, fault.Usage("a sequence-key is all but the last index value of a type that forms sequences, and takes the place of primary-key")
		}
		values = append(slices.Clone(n.SequenceKey), Latest)
		if n.Sequence != 0 {
			values[len(values)-1] = strconv.FormatInt(n.Sequence, 10)
		}
	}
	if len(values) > len(t.Index) {
		return schema.Ref{}, fault.Usage("a %s has only %s", t.Name, fault.Count(len(t.Index), "index value"))
	}
	return RefFor(t, indexOf(t, values))
}

// Wanted is one question of a bulk request.
type Wanted struct {
	Name
	// HeldSequence and HeldRevision say what the asker has. Only a higher sequence, or a higher revision of that one, is wanted.
	HeldSequence int64  `json:"if-sequence-equal-or-newer-than,omitempty"`
	HeldRevision *int64 `json:"if-newer-than,omitempty"`
}

// Problem is an item of an error-list. It has a Name if it is about one question.
type Problem struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	Name
}

// BulkAction is a group of questions, under a key that the answer repeats.
type BulkAction struct {
	Action     string   `json:"action"`
	Key        string   `json:"key"`
	Assertions []Wanted `json:"assertions"`
}

// BulkResult answers a BulkAction. What is not newer is in no stream, and is no problem.
type BulkResult struct {
	Result   string    `json:"result"`
	Key      string    `json:"key"`
	Streams  []string  `json:"assertion-stream-urls"`
	Problems []Problem `json:"error-list"`
}

// storeComplains is the fact that marks a store's complaint about a whole request, in an answer that claims success.
const storeComplains = "error-list"

// bulk asks many questions in one request.
func (c *Client) bulk(ctx context.Context, wanted []Wanted) (*BulkResult, error) {
	const key = "assertd"
	formats := map[string]int64{}
	for _, t := range schema.Types() {
		if Public(t) && t.MaxFormat > 0 {
			formats[t.Name] = t.MaxFormat
		}
	}
	r := c.snapRequest("", nil, "refresh")
	r.subject, r.url = "news of "+fault.Count(len(wanted), "assertion"), under(c.assertions, nil, "v2", "snaps", "refresh")
	r.header.Set("Content-Type", "application/json")
	r.body, _ = json.Marshal(map[string]any{ // plain values cannot fail
		"context": []any{}, "fields": []any{}, "assertion-max-formats": formats,
		"actions": []BulkAction{{Action: FetchAssertions, Key: key, Assertions: wanted}},
	})
	answer, err := askJSON[results[BulkResult]](ctx, c, r)
	switch {
	case err != nil:
		return nil, err
	case len(answer.Problems) > 0:
		return nil, r.complained(answer.Problems)
	case len(answer.Results) == 0:
		return nil, r.fail(badAnswer("the answer has no result"))
	}
	all := &BulkResult{}
	for _, result := range answer.Results {
		if result.Result != FetchAssertions || result.Key != key {
			return nil, r.fail(badAnswer("the answer is not to the question that was asked"))
		}
		all.Streams, all.Problems = append(all.Streams, result.Streams...), append(all.Problems, result.Problems...)
	}
	if len(all.Streams) > limits.BulkStreams {
		return nil, r.fail(badAnswer("the answer names %d streams, and the limit is %d", len(all.Streams), limits.BulkStreams))
	}
	return all, nil
}

// results is the answer to POST v2/snaps/refresh. Its Problems are about the whole request.
type results[T any] struct {
	Results  []T       `json:"results"`
	Problems []Problem `json:"error-list"`
}

func (r request) complained(problems []Problem) *fault.Error {
	return r.fail(&failure{kind: Rejected, cause: "it says " + quoteProblems(problems)}).With(storeComplains, problems[0].Code)
}

func quoteProblems(problems []Problem) (text string) {
	for i, p := range problems {
		if i == limits.StoreProblems {
			return text + "; and " + strconv.Itoa(len(problems)-i) + " more"
		}
		if i > 0 {
			text += "; "
		}
		text += fault.Quote(p.Message) + " (" + fault.Quote(p.Code) + ")"
	}
	return text
}

// stream gets the assertions at an address that bulk gave, in at most room bytes. With
// an error it still returns those that can be read: a bad one must not hide a revocation.
func (c *Client) stream(ctx context.Context, address string, room int64) (docs []*schema.Doc, size int64, err error) {
	r := request{subject: "a stream of assertions", url: c.assertions, header: http.Header{"Accept": {assertion.MediaType}}, most: room}
	u, err := url.Parse(address)
	if err != nil || !isWeb(u) {
		return nil, 0, r.fail(badAnswer("the answer has no http or https address for it"))
	}
	// What we tell the store, a password above all, is not for any other server.
	if r.url = u; origin(u) == origin(c.assertions) {
		r.header, u.User = c.assertionHeaders(), c.assertions.User
	}
	body, err := c.ask(ctx, r)
	if err != nil {
		return nil, 0, err
	}
	docs, f := decodeAll(body)
	if f != nil {
		err = r.fail(f)
	}
	return docs, int64(len(body)), err
}

func decodeAll(body []byte) (docs []*schema.Doc, f *failure) {
	for reader := assertion.NewReader(body); ; {
		a, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF) && len(body) == 0:
			return nil, badAnswer("the answer is empty")
		case errors.Is(err, io.EOF):
			return docs, f
		case err != nil:
			return docs, malformed(err)
		}
		if doc, err := schema.Decode(a); err != nil {
			f = malformed(err)
		} else {
			docs = append(docs, doc)
		}
	}
}
