package client

import (
	"context"

	"github.com/assertd/assertd/internal/db"
)

// Holdings lists what is stored of a type, without its text.
func (c *Client) Holdings(ctx context.Context, typeName string) ([]db.Holding, error) {
	return Get[[]db.Holding](ctx, c, "/v2/assertd/holdings/"+typeName, nil)
}

// RefreshPlace returns where the next refresh starts.
func (c *Client) RefreshPlace(ctx context.Context) (db.RefreshPlace, error) {
	return Get[db.RefreshPlace](ctx, c, "/v2/assertd/refresh", nil)
}

// SetRefreshPlace records where the next refresh starts.
func (c *Client) SetRefreshPlace(ctx context.Context, place db.RefreshPlace) error {
	_, err := Post[struct{}](ctx, c, "/v2/assertd/refresh", place)
	return err
}
