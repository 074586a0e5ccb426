package wire

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"strconv"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
)

// Add submits a bundle as one batch. A refusal names the bundle's own files and lines.
func (c *Client) Add(ctx context.Context, b *bundle.Bundle, dryRun bool) (*database.Report, error) {
	params := map[string]string{"dry-run": strconv.FormatBool(dryRun)}
	report, err := Call[*database.Report](ctx, c, http.MethodPost, "/v2/assertd/add", params, bundle.Encode(b.Docs))
	return report, b.Locate(err)
}

// Send is Add for a parcel. If brief, the report on a long one lists only the members that need a remark.
func (c *Client) Send(ctx context.Context, p *bundle.Parcel, dryRun, brief bool) (*database.Report, error) {
	params := map[string]string{"dry-run": strconv.FormatBool(dryRun), "brief": strconv.FormatBool(brief)}
	stream, size := p.Stream()
	response, err := c.send(ctx, http.MethodPost, "/v2/assertd/add", params, stream, size)
	if err != nil {
		return nil, p.Locate(err)
	}
	return resultOf[*database.Report](c, response)
}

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

func (c *Client) docs(ctx context.Context, path string, params map[string]string) ([]*schema.Doc, error) {
	var stream bytes.Buffer
	if _, err := c.Copy(ctx, &stream, path, params); err != nil {
		return nil, err
	}
	return schema.LoadStream(stream.Bytes())
}
