package logins

import (
	"context"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

// Outcome is what became of the account when its record was removed.
type Outcome string

// The fates.
const (
	Deleted     Outcome = "deleted"
	AlreadyGone Outcome = "already-gone"
	// NotOurs means that the name now belongs to another account, which was left alone.
	NotOurs Outcome = "not-ours"
)

// Removed is a user that is no longer recorded.
type Removed struct {
	wire.User
	Account Outcome `json:"account"`
}

// Removal is what came of removing users.
type Removal struct {
	Removed []Removed      `json:"removed"`
	Locked  []Change       `json:"locked,omitempty"`
	Failed  []*fault.Error `json:"failed"`
}

// RemoveOptions say how to remove a user.
type RemoveOptions struct {
	// Force ends the user's processes. Without it, one who is logged in stays.
	Force bool
	// Bar keeps the user's revision, and lower ones, from making an account again.
	Bar bool
}

// Remove removes a recorded user with its home.
func (m Manager) Remove(ctx context.Context, name string, options RemoveOptions) (Removed, error) {
	sys, reviews, err := m.begin(ctx)
	if err != nil {
		return Removed{}, err
	}
	defer sys.unlock()
	i := slices.IndexFunc(reviews, func(r wire.Review) bool { return r.User.Username == name })
	if i < 0 {
		return Removed{}, fault.Refuse(wire.NoSuchUser, "user %s is not known: assertd removes only the accounts that it made", fault.Quote(name)).
			With("username", name).Next("see them with assertd users")
	}
	u := reviews[i].User
	if options.Bar { // first, so that a crash cannot leave the account gone and the old stick good
		if err := m.Records.BarUser(ctx, u.ID); err != nil {
			return Removed{}, err
		}
	}
	return m.remove(ctx, sys, u, options.Force)
}

// RemoveExpired removes every user whose time is up by the system clock, logged in or not.
// One whose time is up by the clock floor alone is locked, since a signed date can be mistyped.
func (m Manager) RemoveExpired(ctx context.Context) (*Removal, error) {
	sys, reviews, err := m.begin(ctx)
	if err != nil {
		return nil, err
	}
	defer sys.unlock()
	r := &Removal{Removed: []Removed{}, Failed: []*fault.Error{}}
	for _, review := range reviews {
		switch u := review.User; {
		case u.Overdue:
			var removed Removed
			if removed, err = m.remove(ctx, sys, u, true); err == nil {
				r.Removed = append(r.Removed, removed)
			}
		case u.Expired && !u.Locked:
			s := syncing{Manager: m, ctx: context.WithoutCancel(ctx), sys: sys}
			err = s.one(review)
			r.Locked = append(r.Locked, s.result.Changes...)
		}
		if err != nil {
			r.Failed, err = append(r.Failed, fault.From(err)), nil
		}
	}
	return r, nil
}

func (m Manager) remove(ctx context.Context, sys *system, u wire.User, force bool) (Removed, error) {
	if e := policy.CheckUsername(u.Username); e != nil {
		return Removed{}, e
	}
	outcome, err := m.removeAccount(sys, u, force)
	// An account that must go loses sudo even if it cannot be deleted.
	if u.Sudoer && (err == nil || force) {
		if sudoErr := revokeSudo(u.Username); err == nil {
			err = sudoErr
		}
	}
	if err == nil {
		err = sys.ledger.drop(u.Username)
	}
	if err == nil {
		err = m.Records.DropUser(context.WithoutCancel(ctx), u.ID)
	}
	return Removed{u, outcome}, err
}

func (m Manager) removeAccount(sys *system, u wire.User, force bool) (Outcome, error) {
	a, err := findAccount(u.Username)
	switch {
	case err != nil:
		return "", err
	case a == nil:
		return AlreadyGone, nil
	case !a.madeFor(u):
		m.Warn(u.Username, "the account of that name is not the one that assertd made, and is left alone")
		return NotOurs, nil
	}
	if err := sys.delete(a, force); err != nil {
		if still, findErr := findAccount(u.Username); still != nil || findErr != nil {
			return "", err
		}
		m.Warn(u.Username, "the account is gone, but: "+fault.From(err).Message)
	}
	return Deleted, nil
}
