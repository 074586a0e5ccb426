package remote

import (
	"context"
	"errors"
	"io"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/assertion"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/form"
	"github.com/assertd/assertd/internal/schema"
)

// Latest stands for the highest number of a sequence.
const Latest = "latest"

// Public reports whether assertions of a type are the kind that stores publish. The others name
// people or single devices: refresh does not ask for them, and the mirror does not serve them.
func Public(t *schema.Type) bool {
	switch t.Name {
	case "account", "account-key", "base-declaration", "confdb-schema", "model", "repair", "snap-build", "snap-declaration", "snap-developer",
		"snap-resource-pair", "snap-resource-revision", "snap-revision", "store", "validation", "validation-set":
		return true
	}
	return false
}

// RefFor returns the assertion that the index headers of filter name. The number of a sequence defaults to Latest.
func RefFor(t *schema.Type, filter map[string]string) (schema.Ref, error) {
	if len(t.Index) == 0 {
		return schema.Ref{}, fault.Usage("a %s is a message, which no store holds", t.Name)
	}
	index, absent := map[string]string{}, []string{}
	for i, name := range t.Index {
		value, given := filter[name]
		number := t.Sequence && i == len(t.Index)-1
		switch {
		case number && (!given || value == Latest):
			index[name] = Latest
		case number && !form.Positive.Valid(value):
			return schema.Ref{}, fault.Usage("%s must be a whole number from 1, or %s, not %s", name, Latest, fault.Quote(value))
		case given:
			index[name] = value
		case slices.Contains(t.MandatoryIndex(), name):
			absent = append(absent, name)
		}
	}
	if len(absent) > 0 {
		return schema.Ref{}, fault.Usage("a store cannot search: it finds a %s only by its whole primary key, and this lacks %s", t.Name, strings.Join(absent, ", ")).
			With("missing", strings.Join(absent, ",")).Next("add %s=...", strings.Join(absent, "=... "))
	}
	ref, ok := t.RefFor(index)
	if !ok {
		return ref, fault.Usage(`no value of %s can be empty or hold a "/"`, strings.Join(t.Index, ", "))
	}
	return ref, nil
}

// Assertion gets the newest revision of ref that is in a format we know. It is decoded, but not verified.
func (c *Client) Assertion(ctx context.Context, ref schema.Ref) (*schema.Doc, error) {
	t, err := schema.Lookup(ref.Type)
	if err != nil {
		return nil, err
	}
	values, query := ref.Values(), url.Values{"max-format": {strconv.FormatInt(t.MaxFormat, 10)}}
	if len(values) != len(t.Index) { // an assertion can name a prerequisite with a "/" in it
		return nil, fault.Missing(fault.NotFound, "there can be no such assertion as %v", ref).With("missing", ref.String())
	}
	last, want := len(values)-1, indexOf(t, values)
	switch {
	case t.Sequence && values[last] == Latest:
		query.Set("sequence", Latest)
		delete(want, t.Index[last])
		values = values[:last]
	case len(t.MandatoryIndex()) == last && values[last] == schema.DefaultProvenance:
		values = values[:last]
	}
	r := request{
		subject: ref.String(),
		url:     under(c.assertions, query, append([]string{"v2", "assertions", t.Name}, values...)...),
		header:  c.headers(assertion.MediaType, "X-Ubuntu-", "X-Ubuntu-Classic"),
	}
	r.header.Set("X-Ubuntu-Wire-Protocol", "1")
	body, err := c.ask(ctx, r)
	if err != nil {
		return nil, err
	}
	doc, f := decodeFirst(body)
	if f == nil && (doc.Type != t || !doc.Matches(want)) {
		f = badAnswer("it sent %s, which is not the assertion asked for", doc.PublicName())
	}
	if f != nil {
		return nil, r.fail(f)
	}
	return doc, nil
}

func decodeFirst(body []byte) (*schema.Doc, *failure) {
	a, err := assertion.NewReader(body).Next()
	if errors.Is(err, io.EOF) {
		return nil, badAnswer("the answer is empty")
	}
	var doc *schema.Doc
	if err == nil {
		doc, err = schema.Decode(a)
	}
	if err != nil {
		return nil, badAnswer("the answer is not a well-formed assertion: %s", fault.From(err).Message)
	}
	return doc, nil
}
