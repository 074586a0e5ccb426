package mirror

import (
	"cmp"
	"context"
	"math"
	"net/url"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/snapstore/fetch"
)

const anyFormat = math.MaxInt64

func (m *Mirror) getRepair(ctx context.Context, r request) (reply, error) {
	if strings.Count(r.rest, "/") != 1 {
		return reply{}, notFound()
	}
	r.rest = "repair/" + r.rest
	return m.getAssertion(ctx, r)
}

func (m *Mirror) getAssertion(ctx context.Context, r request) (reply, error) {
	elements := strings.Split(r.rest, "/")
	t, err := schema.Lookup(elements[0])
	if err != nil || !fetch.Public(t) || len(elements)-1 > len(t.Index) {
		return reply{}, notFound()
	}
	index := map[string]string{}
	for i, element := range elements[1:] {
		index[t.Index[i]], _ = url.PathUnescape(element) // EscapedPath is well formed
	}
	params, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return reply{}, invalid("the query is malformed")
	}
	maxFormat, err := readMaxFormat(params)
	if err == nil && params.Has("sequence") {
		err = addSequence(t, index, params.Get("sequence"))
	}
	if err != nil {
		return reply{}, err
	}
	ref, err := fetch.RefFor(t, index)
	if err != nil {
		return reply{}, notFound()
	}
	doc, err := m.find(ctx, ref, maxFormat)
	if err != nil {
		return reply{}, err
	}
	return streamReply(doc), nil
}

func readMaxFormat(params url.Values) (int64, error) {
	if !params.Has("max-format") || params.Get("max-format") == "-1" {
		return anyFormat, nil
	}
	maxFormat, ok := assertion.ParseInt(params.Get("max-format"))
	if !ok || maxFormat < 0 {
		return 0, invalid("max-format must be a whole number from 0, or -1 for the highest")
	}
	return maxFormat, nil
}

func addSequence(t *schema.Type, index map[string]string, sequence string) error {
	last := len(t.Index) - 1
	switch {
	case !t.Sequence || len(index) > last:
		return invalid("sequence takes the place of the last key of a type that forms sequences")
	case sequence != fetch.Latest && !header.Positive.Valid(sequence):
		return invalid("sequence must be latest, or a whole number from 1")
	}
	index[t.Index[last]] = sequence
	return nil
}

// find is the only way to the daemon, so that no route can serve a type that is not public.
func (m *Mirror) find(ctx context.Context, ref schema.Ref, maxFormat int64) (*schema.Doc, error) {
	t, err := schema.Lookup(ref.Type)
	values := ref.Values()
	if err != nil || !fetch.Public(t) || len(values) != len(t.Index) {
		return nil, notFound()
	}
	filter := map[string]string{}
	for i, value := range values {
		if latest := t.Sequence && i == len(values)-1 && value == fetch.Latest; !latest {
			filter[t.Index[i]] = value
		}
	}
	docs, err := m.daemon.Find(ctx, t.Name, filter)
	if err != nil {
		return nil, err
	}
	switch docs = slices.DeleteFunc(docs, func(doc *schema.Doc) bool { return doc.Format > maxFormat }); len(docs) {
	case 0:
		return nil, notFound()
	case 1:
		return docs[0], nil
	}
	return m.latest(ctx, docs)
}

// latest takes the last of a sequence that stands, so that a thief's high number does not hide the brand's for good.
func (m *Mirror) latest(ctx context.Context, docs []*schema.Doc) (*schema.Doc, error) {
	slices.SortFunc(docs, func(a, b *schema.Doc) int { return cmp.Compare(fetch.SequenceOf(b.Ref), fetch.SequenceOf(a.Ref)) })
	for _, doc := range docs {
		if standing, err := m.daemon.Standing(ctx, doc); err != nil || standing.Stands() {
			return doc, err
		}
	}
	return docs[0], nil
}
