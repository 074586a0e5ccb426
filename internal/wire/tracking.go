package wire

import (
	"context"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/policy"
)

// AdoptTracking hands over the validation sets that snapd tracked. Their assertions must be stored first.
func (c *Client) AdoptTracking(ctx context.Context, sets []policy.Tracked) (*database.TrackingAdoption, error) {
	return Post[*database.TrackingAdoption](ctx, c, "/v2/assertd/tracking", map[string][]policy.Tracked{"sets": sets})
}
