package wire

import "context"

// StoredRevision is what refresh needs to know of a stored assertion.
type StoredRevision struct {
	// Key is the index values, joined by "/".
	Key      string `json:"key"`
	Revision int64  `json:"revision"`
	// Signer is the id of the signing key, and is given for account-keys only.
	Signer string `json:"signer,omitempty"`
	Stands bool   `json:"stands"`
}

// RefreshPlace is where a refresh that was broken off goes on. The zero value is the top.
// Each place is "TYPE/KEY" of the first assertion that is still to be asked for.
type RefreshPlace struct {
	// Keys is the place among the account-keys and accounts, and Rest among the other types.
	Keys string `json:"keys,omitempty"`
	Rest string `json:"rest,omitempty"`
	// RestFirst means that the keys took most of what the store allowed last time, and now wait their turn.
	RestFirst bool `json:"rest-first,omitempty"`
}

// StoredRevisions lists what is stored of a type, without its text.
func (c *Client) StoredRevisions(ctx context.Context, typeName string) ([]StoredRevision, error) {
	return Get[[]StoredRevision](ctx, c, "/v2/assertd/holdings/"+typeName, nil)
}

// RefreshPlace returns where the next refresh starts.
func (c *Client) RefreshPlace(ctx context.Context) (RefreshPlace, error) {
	return Get[RefreshPlace](ctx, c, "/v2/assertd/refresh", nil)
}

// SetRefreshPlace records where the next refresh starts.
func (c *Client) SetRefreshPlace(ctx context.Context, place RefreshPlace) error {
	_, err := Post[struct{}](ctx, c, "/v2/assertd/refresh", place)
	return err
}
