package client

import (
	"context"
	"errors"
	"time"

	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Standing says how the daemon regards an assertion that it holds.
func (c *Client) Standing(ctx context.Context, doc *schema.Doc) (trust.Standing, error) {
	filter := map[string]string{}
	for _, name := range doc.Type.Index {
		filter[name] = doc.Text(name)
	}
	explanation, err := Get[trust.Explanation](ctx, c, "/v2/assertd/explain/"+doc.Type.Name, filter)
	switch {
	case err != nil:
		return trust.Standing{}, err
	case len(explanation.Trees) != 1:
		return trust.Standing{}, c.broken(errors.New("it did not explain " + doc.PublicName()))
	}
	return explanation.Trees[0].Standing, nil
}

// Roots returns what the daemon trusts and its clock, for verifying as it would without being allowed to add.
func (c *Client) Roots(ctx context.Context) (*trust.Roots, trust.Clock, error) {
	status, err := Get[db.Status](ctx, c, "/v2/assertd/status", nil)
	if err != nil {
		return nil, trust.Clock{}, err
	}
	embedded, err := trust.NewRoots(true, nil)
	if err != nil {
		return nil, trust.Clock{}, err
	}
	var (
		own       []*schema.Doc
		canonical bool
	)
	for _, root := range status.Roots {
		docs, err := c.trusted(ctx, root)
		if err != nil {
			return nil, trust.Clock{}, err
		}
		own, canonical = append(own, docs...), canonical || embedded.IsTrusted(schema.KeyRef(root.Key))
	}
	roots, err := trust.NewRoots(canonical, own)
	return roots, trust.Clock{System: time.Now(), Floor: status.Clock.Floor}, err
}

// trusted returns a root key and, if that is trusted too, its account.
func (c *Client) trusted(ctx context.Context, root db.Root) ([]*schema.Doc, error) {
	keys, err := c.Find(ctx, "account-key", map[string]string{"public-key-sha3-384": root.Key})
	if err != nil {
		return nil, err
	}
	accounts, err := c.Find(ctx, "account", map[string]string{"account-id": root.Account})
	if err != nil || len(accounts) == 0 {
		return keys, err
	}
	standing, err := c.Standing(ctx, accounts[0])
	if standing.Status == trust.TrustedRoot {
		keys = append(keys, accounts[0])
	}
	return keys, err
}
