package wire

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/format/schema"
)

// Copy writes the stream that a GET of path answers with to w, and returns how many assertions it has.
func (c *Client) Copy(ctx context.Context, w io.Writer, path string, params map[string]string) (int, error) {
	response, err := c.Do(ctx, http.MethodGet, path, params, nil)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	count, _ := strconv.Atoi(response.Header.Get("X-Ubuntu-Assertions-Count"))
	_, err = io.Copy(w, response.Body)
	return count, err
}

// Find returns the assertions of a type that match filter.
func (c *Client) Find(ctx context.Context, typeName string, filter map[string]string) ([]*schema.Doc, error) {
	return c.docs(ctx, "/v2/assertions/"+typeName, filter)
}

// Held returns the daemon's assertion for ref, stored or built in; nil if it has none.
func (c *Client) Held(ctx context.Context, ref schema.Ref) (*schema.Doc, error) {
	t, err := schema.Lookup(ref.Type)
	if err != nil || len(t.Index) == 0 {
		return nil, err
	}
	filter := map[string]string{}
	for i, value := range strings.SplitN(ref.Key, "/", len(t.Index)) {
		filter[t.Index[i]] = value
	}
	docs, err := c.Find(ctx, t.Name, filter)
	if err != nil || len(docs) != 1 || docs[0].Ref != ref {
		return nil, err
	}
	return docs[0], nil
}

func (c *Client) docs(ctx context.Context, path string, params map[string]string) ([]*schema.Doc, error) {
	var stream bytes.Buffer
	if _, err := c.Copy(ctx, &stream, path, params); err != nil {
		return nil, err
	}
	return schema.LoadStream(stream.Bytes())
}
