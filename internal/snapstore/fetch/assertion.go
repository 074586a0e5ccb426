package fetch

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// Latest stands for the highest number of a sequence.
const Latest = "latest"

// The types that are asked for in ways of their own.
const (
	keyType    = "account-key"
	repairType = "repair"
)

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
		case number && !header.Positive.Valid(value):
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
	path := withoutDefault(t, values)
	if t.Sequence {
		last := len(values) - 1
		query.Set("sequence", values[last])
		path = values[:last]
	}
	general := under(c.assertions, query, append([]string{"v2", "assertions", t.Name}, path...)...)
	if t.Name == repairType {
		return c.repair(ctx, t, ref, general)
	}
	return c.assertionAt(ctx, t, ref, general)
}

// withoutDefault leaves out an optional index value that is the default.
func withoutDefault(t *schema.Type, values []string) []string {
	if last := len(values) - 1; len(t.MandatoryIndex()) == last && values[last] == schema.DefaultProvenance {
		return values[:last]
	}
	return values
}

// repair asks at the path that a store keeps for repairs, which knows no "latest". An older mirror has them at the general one.
func (c *Client) repair(ctx context.Context, t *schema.Type, ref schema.Ref, general *url.URL) (*schema.Doc, error) {
	lacks := func(err error) bool { return fault.Is(err, fault.NotFound) || hasStatus(err, http.StatusNotFound) }
	brand, number := ref.Values()[0], ref.Values()[1]
	numbered := func(number string) (*schema.Doc, error) {
		return c.assertionAt(ctx, t, schema.NewRef(t.Name, brand, number), under(c.assertions, nil, "v2", "repairs", brand, number))
	}
	if number != Latest {
		doc, err := numbered(number)
		if !lacks(err) {
			return doc, err
		}
		if doc, other := c.assertionAt(ctx, t, ref, general); !lacks(other) && !fault.Is(other, Rejected) {
			return doc, other
		}
		return nil, err
	}
	latest, err := c.assertionAt(ctx, t, ref, general)
	if !lacks(err) && !fault.Is(err, Rejected) {
		return latest, err
	}
	for n := 1; n <= limits.ChainLength; n++ { // a brand numbers its repairs from 1, without gaps
		next, err := numbered(strconv.Itoa(n))
		if lacks(err) && latest != nil {
			return latest, nil
		} else if err != nil {
			return nil, err
		}
		latest = next
	}
	return nil, fault.Refuse(EndlessChain, "the store has over %d repairs of %s", limits.ChainLength-1, fault.Quote(brand)).Next("name one with repair-id=NUMBER")
}

func (c *Client) assertionHeaders() http.Header {
	h := c.headers(assertion.MediaType, "X-Ubuntu-", "X-Ubuntu-Classic")
	h.Set("X-Ubuntu-Wire-Protocol", "1")
	return h
}

func (c *Client) assertionAt(ctx context.Context, t *schema.Type, ref schema.Ref, address *url.URL) (*schema.Doc, error) {
	want := indexOf(t, ref.Values())
	if number := t.Index[len(t.Index)-1]; t.Sequence && want[number] == Latest {
		delete(want, number)
	}
	r := request{subject: ref.String(), url: address, header: c.assertionHeaders()}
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
		return nil, malformed(err)
	}
	return doc, nil
}

func malformed(err error) *failure {
	return badAnswer("the answer is not a well-formed assertion: %s", fault.From(err).Message)
}
