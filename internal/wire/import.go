package wire

import (
	"context"
	"io"
	"net/http"
	"strconv"

	"github.com/assertd/assertd/internal/daemon/database"
)

// AddStrictly is Send for a stream that may lead to accounts.
func (c *Client) AddStrictly(ctx context.Context, stream io.Reader, size int64, brief bool) (*database.Report, error) {
	response, err := c.send(ctx, http.MethodPost, "/v2/assertd/add/strict", map[string]string{"brief": strconv.FormatBool(brief)}, stream, size)
	if err != nil {
		return nil, err
	}
	return resultOf[*database.Report](c, response)
}

// AddRevocations stores the valid revocations in a stream, and passes over the rest.
func (c *Client) AddRevocations(ctx context.Context, stream []byte) (*database.Report, error) {
	return Call[*database.Report](ctx, c, http.MethodPost, "/v2/assertd/add/revocations", nil, stream)
}

// RecordImport has status show an attempt of auto-import.
func (c *Client) RecordImport(ctx context.Context, attempt database.Import) error {
	_, err := Post[struct{}](ctx, c, "/v2/assertd/imports", attempt.Bounded())
	return err
}
