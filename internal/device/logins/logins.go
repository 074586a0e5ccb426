// Package logins makes, locks, changes and removes the Unix accounts of system-users. The commands
// and the daemon both do it through a Manager. Start with Manager.Sync.
//
// An account's record is written before the account is made, and deleted after
// it is removed. So a crash can leave a record with half an account, which the
// next run takes away, but never an account without a record.
package logins

import (
	"context"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

// The ways in which changing accounts fails.
const (
	NeedsRoot   fault.Kind = "needs-root"
	InTheWay    fault.Kind = "account-in-the-way"
	ToolFailure fault.Kind = "account-failure"
	UserClashes fault.Kind = "user-clashes"
)

// Records is the database, whether in this process or behind the socket. database.DB says what each method does.
type Records interface {
	Candidates(context.Context) (wire.Candidates, error)
	Users(context.Context) ([]wire.User, error)
	ReserveUser(context.Context, wire.UserRequest) (wire.Reservation, error)
	ConfirmUser(ctx context.Context, id, uid int) error
	DropUser(ctx context.Context, id int) error
	BarUser(ctx context.Context, id int) error
	Reviews(context.Context) ([]wire.Review, error)
	KeepLogin(context.Context, wire.Login) (wire.User, error)
}

// Manager keeps this machine's accounts and their records in step.
type Manager struct {
	Records Records
	// Warn is told, with the user's name, of what is odd but no failure.
	Warn func(username, message string)
}

// Request says whom to create.
type Request struct {
	// Email is empty for everyone who is eligible.
	Email                string
	Sudoer, ForceManaged bool
	// Clashing are the indexes of stored system-users from which a stick's own differ. They get no account.
	Clashing []schema.Ref
}

// Created is a new account.
type Created struct {
	wire.User
	SSHKeys []string `json:"ssh-keys,omitempty"`
}

// Creation is what came of a Request.
type Creation struct {
	Created []Created           `json:"created"`
	Skipped []policy.SystemUser `json:"skipped"`
	// Failed has an entry for each account that could not be made, and was rolled back.
	Failed []*fault.Error `json:"failed"`
}

// Verdicts judges every stored system-user as Create would now.
func (m Manager) Verdicts(ctx context.Context, forceManaged bool) ([]policy.SystemUser, error) {
	candidates, err := m.Records.Candidates(ctx)
	if err != nil {
		return nil, err
	}
	recorded, err := m.Users(ctx)
	if err != nil {
		return nil, err
	}
	sys := thisSystem()
	for i := range candidates.Users {
		u := &candidates.Users[i]
		if err := sys.judge(u, recorded); err != nil {
			return nil, err
		}
		if u.Eligible && wire.IsManaged(recorded) && !forceManaged {
			u.Refuse(wire.AlreadyManaged())
		}
	}
	return candidates.Users, nil
}

// Create makes accounts. An error means that it made none; one account's failure does not stop the next.
func (m Manager) Create(ctx context.Context, request Request) (*Creation, error) {
	sys, reviews, err := m.begin(ctx)
	if err != nil {
		return nil, err
	}
	defer sys.unlock()
	recorded := usersOf(reviews)
	if wire.IsManaged(recorded) && !request.ForceManaged {
		e := wire.AlreadyManaged()
		e.Message = "cannot create user: " + e.Message
		return nil, e
	}
	wanted, err := m.wanted(ctx, request.Email)
	if err != nil {
		return nil, err
	}
	c := &Creation{Created: []Created{}, Skipped: []policy.SystemUser{}, Failed: []*fault.Error{}}
	for _, u := range wanted {
		if slices.Contains(request.Clashing, schema.NewRef("system-user", u.Brand, u.Email)) {
			u.Refuse(fault.Refuse(UserClashes, "the stick's system-user differs from the stored one of the same revision, which stays").
				Next("have the brand sign it again with a higher revision"))
		}
		err := sys.judge(&u, recorded)
		switch {
		case err != nil:
		case u.Eligible:
			err = m.create(ctx, sys, u, request, c)
		case request.Email != "":
			err = u.Refusal()
		default:
			c.Skipped = append(c.Skipped, u)
		}
		if err != nil && request.Email != "" {
			return nil, err
		} else if err != nil {
			c.Failed = append(c.Failed, fault.From(err))
		}
	}
	return c, nil
}

func (m Manager) wanted(ctx context.Context, email string) ([]policy.SystemUser, error) {
	candidates, err := m.Records.Candidates(ctx)
	switch {
	case err != nil:
		return nil, err
	case candidates.NoModel != nil:
		candidates.NoModel.Message = "cannot create user: " + candidates.NoModel.Message
		return nil, candidates.NoModel
	case email == "":
		return candidates.Users, nil
	}
	i := slices.IndexFunc(candidates.Users, func(u policy.SystemUser) bool { return u.Email == email })
	if i < 0 {
		return nil, wire.UnknownEmail(email)
	}
	return candidates.Users[i : i+1], nil
}

// create makes one account whole and adds it to c, or leaves nothing of it.
func (m Manager) create(ctx context.Context, sys *system, u policy.SystemUser, request Request, c *Creation) error {
	r, err := m.Records.ReserveUser(ctx, wire.UserRequest{
		Email: u.Email, Username: u.Username, Sudoer: request.Sudoer,
		ForceManaged: request.ForceManaged || len(c.Created) > 0, // being managed is tested once a request
	})
	if err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	uid, err := sys.add(&r.Login, r.User)
	made := r.User
	made.Pending, made.UID = false, uid
	if err == nil {
		err = sys.ledger.put(wire.Login{User: made, Grant: r.Grant})
	}
	if err == nil {
		err = m.Records.ConfirmUser(ctx, r.User.ID, uid)
	}
	if err != nil {
		e := fault.Fail(fault.From(err).Kind, "cannot create user %s: %s", fault.Quote(u.Email), fault.From(err).Message)
		if _, err := m.remove(ctx, sys, r.User, true); err != nil {
			return e.With("rollback", fault.From(err).Message).
				Next("rolling back failed too (%s); the next create-user or remove-user will finish that", fault.From(err).Message)
		}
		return e.Next("nothing of the account is left; mend that, and try again")
	}
	for _, warning := range u.Warnings {
		m.Warn(u.Username, warning)
	}
	if _, err := findTool("sudo"); err != nil && request.Sudoer {
		m.Warn(u.Username, "may use sudo, but sudo is not installed")
	}
	c.Created = append(c.Created, Created{made, r.Login.SSHKeys})
	return nil
}

// begin takes the lock, which the caller releases, and returns the records with their verdicts.
// Whoever left one of them pending held the lock, so is dead: its work is rolled back.
func (m Manager) begin(ctx context.Context) (*system, []wire.Review, error) {
	sys := thisSystem()
	if err := sys.lock(ctx); err != nil {
		return nil, nil, err
	}
	reviews, err := m.recognise(ctx, sys)
	for _, r := range reviews {
		if r.User.Pending && err == nil {
			if _, err = m.remove(ctx, sys, r.User, true); err == nil {
				m.Warn(r.User.Username, "was left half made by an earlier run, and is rolled back")
			}
		}
	}
	if err != nil {
		sys.unlock()
		return nil, nil, err
	}
	return sys, slices.DeleteFunc(reviews, func(r wire.Review) bool { return r.User.Pending }), nil
}

func usersOf(reviews []wire.Review) []wire.User {
	users := []wire.User{}
	for _, r := range reviews {
		users = append(users, r.User)
	}
	return users
}
