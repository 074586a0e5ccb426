package cli

import (
	"cmp"
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/snapstore/fetch"
)

// serveStore says which store the daemon asks, if any.
type serveStore struct {
	url     string
	fromEnv bool
}

func (o *serveStore) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.url, "store-url", "", "answer remote=true queries from the store at `URL` (default: use no network)")
	cmd.Flags().BoolVar(&o.fromEnv, "store-from-env", false, "the same, from the store at $ASSERTD_STORE_URL or else Canonical's; for a URL that holds a password")
}

// storeLookup returns the function by which the daemon asks its store; nil if it has none.
func (a *app) storeLookup(o serveStore) (func(context.Context, *schema.Type, map[string]string) (*schema.Doc, error), error) {
	var addresses fetch.Addresses
	switch {
	case o.url != "":
		addresses = fetch.At(o.url, "--store-url")
	case o.fromEnv:
		addresses = fetch.At(cmp.Or(os.Getenv(fetch.URLVariable), fetch.DefaultURL), fetch.URLVariable)
	default:
		return nil, nil
	}
	store, err := fetch.New(fetch.Config{Addresses: addresses})
	if err != nil {
		return nil, err
	}
	a.warnOfPassword(o.url)
	return func(ctx context.Context, t *schema.Type, filter map[string]string) (*schema.Doc, error) {
		ref, err := fetch.RefFor(t, filter)
		if err != nil {
			return nil, err
		}
		return store.Assertion(ctx, ref)
	}, nil
}
