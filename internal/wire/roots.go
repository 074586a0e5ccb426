package wire

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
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
	clock, err := Get[Clock](ctx, c, "/v2/assertd/clock", nil)
	if err != nil {
		return nil, trust.Clock{}, err
	}
	trusted, err := c.docs(ctx, "/v2/assertd/roots", nil)
	if err != nil {
		return nil, trust.Clock{}, err
	}
	// Canonical's root brings the predefined assertions with it.
	embedded, err := trust.NewRoots(true, nil)
	if err != nil {
		return nil, trust.Clock{}, err
	}
	canonical := slices.ContainsFunc(trusted, func(doc *schema.Doc) bool { return doc.Type.Name == "account-key" && embedded.IsTrusted(doc.Ref) })
	roots, err := trust.NewRoots(canonical, trusted)
	return roots, trust.Clock{System: time.Now(), Floor: clock.Floor}, err
}
