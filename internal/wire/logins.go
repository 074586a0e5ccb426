package wire

import (
	"context"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
)

// Grant is a copy of the system-user behind an account, which outlasts the stored one. It may hold a password hash.
type Grant struct {
	// Text is empty if the system-user is not known.
	Text   []byte    `json:"text,omitempty"`
	Stored time.Time `json:"stored,omitzero"`
	Model  string    `json:"model,omitempty"`
}

// Doc returns the system-user, or nil.
func (g Grant) Doc() *schema.Doc {
	doc, err := schema.LoadBytes(g.Text)
	if err != nil || doc.Type.Name != "system-user" {
		return nil
	}
	return doc
}

// Login is a user's record with its grant.
type Login struct {
	User  User  `json:"user"`
	Grant Grant `json:"grant"`
}

// Review is a Login, and what the assertions now call for.
type Review struct {
	Login
	// Witness is what to record as LockedBy, if the grant is withdrawn.
	Witness policy.Witness `json:"witness,omitzero"`
	// Unlock means that the account is locked, and its own grant stands again.
	Unlock bool `json:"unlock,omitempty"`
	// Successor is an eligible revision that may take the grant's place.
	Successor Grant `json:"successor,omitzero"`
}

const loginsPath = "/v2/assertd/logins"

// Reviews returns the user records with the verdicts on their grants.
func (c *Client) Reviews(ctx context.Context) ([]Review, error) {
	return Get[[]Review](ctx, c, loginsPath, nil)
}

// KeepLogin writes the record of an account that exists.
func (c *Client) KeepLogin(ctx context.Context, l Login) (User, error) {
	return Post[User](ctx, c, loginsPath, l)
}
