package wire

import (
	"context"

	"github.com/assertd/assertd/internal/daemon/database"
)

// Holdings lists what is stored of a type, without its text.
func (c *Client) Holdings(ctx context.Context, typeName string) ([]database.Holding, error) {
	return Get[[]database.Holding](ctx, c, "/v2/assertd/holdings/"+typeName, nil)
}

// RefreshPlace returns where the next refresh starts.
func (c *Client) RefreshPlace(ctx context.Context) (database.RefreshPlace, error) {
	return Get[database.RefreshPlace](ctx, c, "/v2/assertd/refresh", nil)
}

// SetRefreshPlace records where the next refresh starts.
func (c *Client) SetRefreshPlace(ctx context.Context, place database.RefreshPlace) error {
	_, err := Post[struct{}](ctx, c, "/v2/assertd/refresh", place)
	return err
}
