package accounts

import (
	"context"
	"slices"

	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
)

// Fate is what became of the account when its record was removed.
type Fate string

// The fates.
const (
	Deleted     Fate = "deleted"
	AlreadyGone Fate = "already-gone"
	// NotOurs means that the name now belongs to another account, which was left alone.
	NotOurs Fate = "not-ours"
)

// Removed is a user that is no longer recorded.
type Removed struct {
	db.User
	Account Fate `json:"account"`
}

// Removal is what came of removing users.
type Removal struct {
	Removed []Removed      `json:"removed"`
	Failed  []*fault.Error `json:"failed"`
}

// Remove removes a recorded user with its home. Without force, one who is logged in stays.
func (m Manager) Remove(ctx context.Context, name string, force bool) (Removed, error) {
	sys, users, err := m.begin(ctx)
	if err != nil {
		return Removed{}, err
	}
	defer sys.unlock()
	i := slices.IndexFunc(users, func(u db.User) bool { return u.Username == name })
	if i < 0 {
		return Removed{}, fault.Refuse(db.NoSuchUser, "user %s is not known: assertd removes only the accounts that it made", fault.Quote(name)).
			With("username", name).Next("see them with assertd users")
	}
	return m.remove(ctx, sys, users[i], force)
}

// RemoveExpired removes every user whose time is up, logged in or not.
func (m Manager) RemoveExpired(ctx context.Context) (*Removal, error) {
	sys, users, err := m.begin(ctx)
	if err != nil {
		return nil, err
	}
	defer sys.unlock()
	r := &Removal{Removed: []Removed{}, Failed: []*fault.Error{}}
	for _, u := range users {
		if !u.Expired {
			continue
		}
		if removed, err := m.remove(ctx, sys, u, true); err != nil {
			r.Failed = append(r.Failed, fault.From(err))
		} else {
			r.Removed = append(r.Removed, removed)
		}
	}
	return r, nil
}

func (m Manager) remove(ctx context.Context, sys *system, u db.User, force bool) (Removed, error) {
	if e := policy.CheckUsername(u.Username); e != nil {
		return Removed{}, e
	}
	fate, err := m.removeAccount(sys, u, force)
	// An account that must go loses sudo even if it cannot be deleted.
	if u.Sudoer && (err == nil || force) {
		if sudoErr := revokeSudo(u.Username); err == nil {
			err = sudoErr
		}
	}
	if err == nil {
		err = m.Records.DropUser(context.WithoutCancel(ctx), u.ID)
	}
	return Removed{u, fate}, err
}

func (m Manager) removeAccount(sys *system, u db.User, force bool) (Fate, error) {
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
