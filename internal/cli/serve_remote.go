package cli

import (
	"context"

	"github.com/assertd/assertd/internal/remote"
	"github.com/assertd/assertd/internal/schema"
)

// remoteLookup returns the function by which the daemon asks the store at url.
func (a *app) remoteLookup(url string) (func(context.Context, *schema.Type, map[string]string) (*schema.Doc, error), error) {
	store, err := remote.New(remote.Config{Addresses: remote.At(url, "--store-url")})
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, t *schema.Type, filter map[string]string) (*schema.Doc, error) {
		ref, err := remote.RefFor(t, filter)
		if err != nil {
			return nil, err
		}
		return store.Assertion(ctx, ref)
	}, nil
}
