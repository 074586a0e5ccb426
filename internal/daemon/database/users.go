package database

import (
	"context"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
)

// The ways in which a change to the user records is refused.
const (
	Managed      fault.Kind = "device-managed"
	NoSystemUser fault.Kind = "no-system-user"
	UserExists   fault.Kind = "user-exists"
	NoSuchUser   fault.Kind = "no-such-user"
)

const usersSetting = "users"

// User is the record of an account. The device is managed while it has one that is not locked.
type User struct {
	ID       int    `json:"id"`
	Username string `json:"username"`
	Email    string `json:"email"`
	// UID is 0 until it is known.
	UID    int  `json:"uid,omitempty"`
	Sudoer bool `json:"sudoer"`
	// Pending means that the account is being made, or that its maker died.
	Pending    bool      `json:"pending,omitempty"`
	Expiration time.Time `json:"expiration,omitzero"`
	// Locked means that nobody can log in to it, and LockedFor says why that was done.
	Locked    bool   `json:"locked,omitempty"`
	LockedFor string `json:"locked-for,omitempty"`
	// LockedBy is the revision that called for the lock.
	LockedBy policy.Witness `json:"locked-by,omitzero"`

	// The rest is worked out on reading. Expired goes by the clock floor too; Overdue by the system clock alone.
	Expired bool `json:"expired,omitempty"`
	Overdue bool `json:"overdue,omitempty"`
	// Access says how its grant stands now, and Remark what an admin should know of that.
	Access policy.Access `json:"access,omitempty"`
	Remark string        `json:"remark,omitempty"`
}

// Recorded returns u without what is worked out on reading.
func (u User) Recorded() User {
	u.Expired, u.Overdue, u.Access, u.Remark = false, false, "", ""
	return u
}

// IsManaged reports whether somebody has an account that assertd made, and that is not locked.
func IsManaged(users []User) bool {
	return slices.ContainsFunc(users, func(u User) bool { return !u.Locked })
}

type userRecords struct {
	LastID int    `json:"last-id"`
	Users  []User `json:"users"`
}

func readUsers(tx *boltfile.Tx) userRecords {
	records, _ := boltfile.Setting[userRecords](tx, usersSetting)
	return records
}

// Users returns the records, oldest first.
func (d *DB) Users() ([]User, error) {
	users := []User{}
	err := d.store.View(func(tx *boltfile.Tx) error {
		users = append(users, d.users(tx)...)
		return nil
	})
	return users, err
}

func (d *DB) users(tx *boltfile.Tx) (users []User) {
	for _, r := range d.reviews(tx) {
		users = append(users, r.User)
	}
	return users
}

// flaggedUsers returns the users that are locked, or whose grant calls for a remark.
func (d *DB) flaggedUsers(tx *boltfile.Tx) []User {
	return slices.DeleteFunc(d.users(tx), func(u User) bool { return !u.Locked && u.Remark == "" })
}

// Candidates is every stored system-user, judged by the assertions alone.
type Candidates struct {
	Users []policy.SystemUser `json:"system-users"`
	// NoModel, if set, is why nobody at all can be eligible.
	NoModel *fault.Error `json:"no-model,omitempty"`
}

// Candidates judges the stored system-users.
func (d *DB) Candidates() (c Candidates, err error) {
	err = d.store.View(func(tx *boltfile.Tx) error {
		rules := d.userRules(tx)
		c.Users = rules.All()
		_, c.NoModel = rules.DeviceModel()
		return nil
	})
	return c, err
}

func (d *DB) userRules(tx *boltfile.Tx) policy.UserRules {
	id := identity(tx)
	return policy.UserRules{View: d.view(tx), Brand: id.Brand, Model: id.Model, Serial: id.Serial, Bars: readBars(tx)}
}

// UserRequest asks for the record of an account that is about to be made.
type UserRequest struct {
	Email string `json:"email"`
	// Username is the name that the caller has found to be free.
	Username     string `json:"username"`
	Sudoer       bool   `json:"sudoer"`
	ForceManaged bool   `json:"force-managed"`
}

// Reservation is a pending record, and the account to make for it.
type Reservation struct {
	User  User         `json:"user"`
	Login policy.Login `json:"login"`
	Grant Grant        `json:"grant"`
}

// AlreadyManaged is the refusal of a further user.
func AlreadyManaged() *fault.Error {
	return fault.Refuse(Managed, "device already managed").Next("see its users with assertd users; create-user --force-managed adds another")
}

// UnknownEmail is the refusal of a user for whom nothing is stored.
func UnknownEmail(email string) *fault.Error {
	return fault.Refuse(NoSystemUser, "cannot create user %s: no system-user assertion is stored for that address", fault.Quote(email)).
		With("email", email).Next("add it with assertd ack, or see those stored: assertd system-users")
}

// ReserveUser judges a system-user and writes its pending record in one transaction, so that
// of two callers only one finds the device unmanaged. ConfirmUser or DropUser must follow.
func (d *DB) ReserveUser(request UserRequest) (r Reservation, err error) {
	// A write waits only for the first check, and the file may have been damaged since.
	if err := d.Checked(context.Background()); err != nil {
		return r, err
	}
	err = d.store.Update(func(tx *boltfile.Tx) error {
		records := readUsers(tx)
		if IsManaged(records.Users) && !request.ForceManaged {
			return AlreadyManaged()
		}
		login, err := allowedLogin(d.userRules(tx), request)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(records.Users, func(u User) bool { return u.Username == login.Username }) {
			return fault.Refuse(UserExists, "the user %s is already recorded", fault.Quote(login.Username)).Next("remove it first, with assertd remove-user")
		}
		records.LastID++
		r = Reservation{Login: *login, User: User{
			ID: records.LastID, Username: login.Username, Email: login.Email,
			Sudoer: request.Sudoer, Pending: true, Expiration: login.Expiration,
		}}
		r.Grant = storedGrant(tx, login.Email)
		setGrant(tx, login.Username, r.Grant)
		records.Users = append(records.Users, r.User)
		boltfile.Set(tx, usersSetting, records)
		return nil
	})
	return r, err
}

func allowedLogin(rules policy.UserRules, request UserRequest) (*policy.Login, error) {
	if _, e := rules.DeviceModel(); e != nil {
		return nil, e
	}
	doc := rules.View.Get(schema.NewRef("system-user", rules.Brand, request.Email))
	if doc == nil {
		return nil, UnknownEmail(request.Email)
	}
	verdict, login := rules.Judge(doc)
	switch {
	case !verdict.Eligible:
		return nil, verdict.Refusal()
	case login.Username != request.Username:
		return nil, fault.Refuse(Changed, "the system-user for %s now has another username", fault.Quote(request.Email)).Next("ask again")
	}
	return login, nil
}

// ConfirmUser notes that the account of a pending record is complete.
func (d *DB) ConfirmUser(id, uid int) error {
	return d.changeUser(id, func(_ *boltfile.Tx, users []User, i int) []User {
		users[i].Pending, users[i].UID = false, uid
		return users
	})
}

// DropUser deletes a record. Its id is never used again.
func (d *DB) DropUser(id int) error {
	return d.changeUser(id, func(tx *boltfile.Tx, users []User, i int) []User {
		setGrant(tx, users[i].Username, Grant{})
		return slices.Delete(users, i, i+1)
	})
}

func (d *DB) changeUser(id int, change func(tx *boltfile.Tx, users []User, i int) []User) error {
	return d.store.Update(func(tx *boltfile.Tx) error {
		records := readUsers(tx)
		i := slices.IndexFunc(records.Users, func(u User) bool { return u.ID == id })
		if i < 0 {
			return fault.Missing(NoSuchUser, "no user record has the id %d", id).Next("see assertd users")
		}
		records.Users = change(tx, records.Users, i)
		boltfile.Set(tx, usersSetting, records)
		return nil
	})
}
