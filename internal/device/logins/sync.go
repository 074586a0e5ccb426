package logins

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/device/config"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// RevokedVariable is the setting that, if it says "keep", leaves accounts open whose grant has gone.
const RevokedVariable = "ASSERTD_REVOKED_USERS"

// SyncOptions say how far Sync may go.
type SyncOptions struct {
	// Update lets newer revisions change and reopen accounts. That gives access, so it takes an admin or a stick.
	Update bool
	// Clashing is as in a Request.
	Clashing []schema.Ref
}

// Action is what was done to an account.
type Action string

// The actions.
const (
	Locked   Action = "locked"
	Unlocked Action = "unlocked"
	Updated  Action = "updated"
	Reopened Action = "reopened"
)

// Change is one action, with its reason.
type Change struct {
	Username string `json:"username"`
	Action   Action `json:"action"`
	Reason   string `json:"reason"`
}

// Sync is what came of bringing the accounts in line with the assertions.
type Sync struct {
	Changes []Change `json:"changes"`
	// Flagged are the open accounts that call for a remark.
	Flagged []wire.User    `json:"flagged"`
	Failed  []*fault.Error `json:"failed"`
}

// Sync locks, unlocks and updates accounts. One account's failure does not stop the next.
func (m Manager) Sync(ctx context.Context, options SyncOptions) (*Sync, error) {
	sys, reviews, err := m.begin(ctx)
	if err != nil {
		return nil, err
	}
	defer sys.unlock()
	s := syncing{
		Manager: m, ctx: context.WithoutCancel(ctx), sys: sys, options: options,
		keepOpen: strings.EqualFold(config.Get(RevokedVariable), "keep"),
		result:   Sync{Changes: []Change{}, Flagged: []wire.User{}, Failed: []*fault.Error{}},
	}
	for _, r := range reviews {
		if err := s.one(r); err != nil {
			e := fault.From(failure(err))
			s.result.Failed = append(s.result.Failed, fault.Fail(e.Kind, "cannot bring user %q in line: %s", r.User.Username, e.Message).Next("%s", e.Hint))
		}
	}
	return &s.result, nil
}

type syncing struct {
	Manager
	ctx      context.Context
	sys      *system
	options  SyncOptions
	keepOpen bool
	result   Sync
}

// step is what one account needs.
type step uint8

const (
	leave step = iota
	lock
	unlock
	update
	reopen
)

func nextStep(r wire.Review, options SyncOptions, keepOpen bool) step {
	u, successor := r.User, r.Successor.Doc()
	withdrawn := u.Access == policy.Withdrawn
	switch mayUpdate := options.Update && successor != nil && !slices.Contains(options.Clashing, successor.Ref); {
	case mayUpdate && (u.Locked || withdrawn || r.Grant.Doc() == nil):
		return reopen
	case mayUpdate:
		return update
	case r.Unlock:
		return unlock
	case u.Expired || (withdrawn || u.Locked) && !keepOpen:
		return lock
	}
	return leave
}

func (s *syncing) one(r wire.Review) error {
	a, err := findAccount(r.User.Username)
	if err != nil {
		return err
	}
	if a != nil && !a.madeFor(r.User) && a.uid != r.User.UID {
		a = nil // the name has gone to somebody else. A changed comment alone is no way to escape a lock.
	}
	switch step := nextStep(r, s.options, s.keepOpen); {
	case step == lock:
		return s.lock(a, r)
	case step == leave || a == nil || !a.madeFor(r.User):
		if !r.User.Locked && r.User.Remark != "" {
			s.result.Flagged = append(s.result.Flagged, r.User)
		}
		return nil
	case step == unlock:
		return s.open(a, r.Login, Unlocked, "its grant stands again")
	default:
		return s.replace(a, r, step == reopen)
	}
}

// lock does all that it can even if a part fails, and does it again for an account that is locked already. a is nil if the account is gone.
func (s *syncing) lock(a *account, r wire.Review) error {
	var err error
	if r.User.Sudoer {
		err = revokeSudo(r.User.Username)
	}
	if a != nil {
		err = errors.Join(err, s.sys.setExpiry(a, lockedDay()))
	}
	if u := &r.User; !u.Locked && err == nil {
		u.Locked, u.LockedFor, u.LockedBy = true, u.Remark, r.Witness
		if u.Access != policy.Withdrawn {
			u.LockedFor = "it expired on " + trust.Date(u.Expiration)
		}
		err = s.record(r.Login, Locked, u.LockedFor)
	}
	if a != nil { // last, since this command may be running in one of those sessions
		err = errors.Join(err, endProcesses(a.uid))
	}
	return err
}

func (s *syncing) open(a *account, l wire.Login, action Action, reason string) error {
	if err := s.sys.setExpiry(a, expiryDay(l.User.Expiration)); err != nil {
		return err
	}
	if l.User.Sudoer && (l.User.Locked || action == Reopened) {
		if err := grantSudo(a.name); err != nil {
			return err
		}
	}
	l.User.Locked, l.User.LockedFor, l.User.LockedBy = false, "", policy.Witness{}
	return s.record(l, action, reason)
}

// replace gives the account its successor's keys and password. With all, nothing that the last holder set up to log in is left.
func (s *syncing) replace(a *account, r wire.Review, all bool) error {
	doc := r.Successor.Doc()
	login, _, unusable := policy.LoginOf(doc)
	if unusable != nil {
		return unusable
	}
	action, replace := Updated, func() error { return s.replaceOwn(a, r.Grant.Doc(), login) }
	if all {
		action, replace = Reopened, func() error { return s.replaceAll(a, login) }
	}
	if err := replace(); err != nil {
		return err
	}
	r.User.Expiration = login.Expiration
	return s.open(a, wire.Login{User: r.User, Grant: r.Successor}, action, fmt.Sprintf("it now has the keys and password of revision %d", doc.Revision))
}

func (s *syncing) replaceAll(a *account, login *policy.Login) error {
	if err := errors.Join(s.sys.setExpiry(a, lockedDay()), endProcesses(a.uid)); err != nil {
		return err
	}
	if err := writeKeys(a, login.SSHKeys); err != nil {
		return err
	}
	return s.sys.setPassword(a, login)
}

func (s *syncing) replaceOwn(a *account, grant *schema.Doc, login *policy.Login) error {
	row, err := a.shadow()
	if err != nil {
		return err
	}
	if err := replaceKeys(a, grant.Headers.Get("ssh-keys").Strings(), login.SSHKeys); err != nil {
		return err
	}
	if row[shadowPassword] != shadowHash(&policy.Login{Password: grant.Text("password")}) {
		return nil // the user has set another
	}
	return s.sys.setPassword(a, login)
}

// record writes the ledger first, which the database follows if this run gets no further.
func (s *syncing) record(l wire.Login, action Action, reason string) error {
	s.result.Changes = append(s.result.Changes, Change{l.User.Username, action, reason})
	if err := s.sys.ledger.put(l); err != nil {
		_ = os.Remove(s.sys.ledger.path(l.User.Username + ".json")) // a stale copy would be believed
		s.Warn(l.User.Username, "its copy in "+ledgerDir+" could not be written: "+fault.From(err).Message)
	}
	_, err := s.Records.KeepLogin(s.ctx, l)
	return err
}
