package wire

import (
	"context"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
)

// MigrateRequest is a part of what another database held, as a client hands it over.
type MigrateRequest struct {
	Assertions []MigratedAssertion `json:"assertions"`
	// Identity, if given, is set after the assertions are stored, unless one is set already.
	Identity *Identity `json:"identity,omitempty"`
}

// MigratedAssertion is one assertion, and when the other database wrote it.
type MigratedAssertion struct {
	Text    string    `json:"text"`
	Written time.Time `json:"written,omitzero"`
}

// MigrateResult says what was taken of a MigrateRequest.
type MigrateResult struct {
	*Report
	// Left is why each refused member was; its Member counts from 1.
	Left     []*fault.Error    `json:"left"`
	Identity *MigratedIdentity `json:"identity,omitempty"`
}

// MigratedIdentity says what became of an identity that was offered.
type MigratedIdentity struct {
	// Current is the device's identity afterwards; zero if it has none.
	Current Identity `json:"current"`
	// Set means that it had none before.
	Set bool `json:"set"`
	// Reason is why Current is not what was offered.
	Reason *fault.Error `json:"reason,omitempty"`
}

// MigratedTracking says what became of each row that was offered.
type MigratedTracking struct {
	// Adopted has the rows that are new here, and Unchanged those that were tracked in the same way already.
	Adopted   []policy.Tracked `json:"adopted"`
	Unchanged []policy.Tracked `json:"unchanged"`
	// Left is why each of the others was; its Member counts from 1.
	Left []*fault.Error `json:"left"`
}

// MigrateTrackingRequest is the tracking of another database, as a client hands it over.
type MigrateTrackingRequest struct {
	Sets []policy.Tracked `json:"sets"`
}

// MigrateTracking hands over the validation sets that snapd tracked. Their assertions must be stored first.
func (c *Client) MigrateTracking(ctx context.Context, sets []policy.Tracked) (*MigratedTracking, error) {
	return Post[*MigratedTracking](ctx, c, "/v2/assertd/tracking", MigrateTrackingRequest{Sets: sets})
}
