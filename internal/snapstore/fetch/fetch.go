package fetch

import (
	"context"

	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// Finder searches the daemon's database, built-in assertions included.
type Finder interface {
	Find(ctx context.Context, typeName string, filter map[string]string) ([]*schema.Doc, error)
}

// StandingFinder is a Finder that also says how the daemon regards what it holds.
type StandingFinder interface {
	Finder
	Standing(ctx context.Context, doc *schema.Doc) (trust.Standing, error)
}

// Database is the daemon, which verifies all that it is given.
type Database interface {
	Finder
	Add(ctx context.Context, b *bundle.Bundle, dryRun bool) (*wire.Report, error)
}

// Held returns the daemon's copy of ref, or nil.
func Held(ctx context.Context, daemon Finder, ref schema.Ref) (*schema.Doc, error) {
	t, err := schema.Lookup(ref.Type)
	if err != nil {
		return nil, err
	}
	docs, err := daemon.Find(ctx, t.Name, indexOf(t, ref.Values()))
	if err != nil || len(docs) != 1 || docs[0].Ref != ref {
		return nil, err
	}
	return docs[0], nil
}

// indexOf names the leading values of an index.
func indexOf(t *schema.Type, values []string) map[string]string {
	filter := map[string]string{}
	for i := range min(len(values), len(t.Index)) {
		filter[t.Index[i]] = values[i]
	}
	return filter
}

// Add gives doc to the daemon, in one batch with what the daemon lacks of its chain.
func (c *Client) Add(ctx context.Context, daemon Database, doc *schema.Doc) (*wire.Report, error) {
	docs, err := Chain(ctx, func(ctx context.Context, ref schema.Ref) (*schema.Doc, error) {
		if held, err := Held(ctx, daemon, ref); err != nil || held != nil {
			return nil, err
		}
		return c.Assertion(ctx, ref)
	}, doc)
	if err != nil {
		return nil, err
	}
	return daemon.Add(ctx, &bundle.Bundle{Docs: docs}, false)
}
