package database

import (
	"context"
	"slices"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

const usersSetting = "users"

type userRecords struct {
	LastID int         `json:"last-id"`
	Users  []wire.User `json:"users"`
}

func readUsers(tx *boltfile.Tx) userRecords {
	records, _ := boltfile.Setting[userRecords](tx, usersSetting)
	return records
}

// Users returns the records, oldest first.
func (d *DB) Users() ([]wire.User, error) {
	users := []wire.User{}
	err := d.file.View(func(tx *boltfile.Tx) error {
		users = append(users, d.users(tx)...)
		return nil
	})
	return users, err
}

func (d *DB) users(tx *boltfile.Tx) (users []wire.User) {
	for _, r := range d.reviews(tx) {
		users = append(users, r.User)
	}
	return users
}

// flaggedUsers returns the users that are locked, or whose grant calls for a remark.
func (d *DB) flaggedUsers(tx *boltfile.Tx) []wire.User {
	return slices.DeleteFunc(d.users(tx), func(u wire.User) bool { return !u.Locked && u.Remark == "" })
}

// Candidates judges the stored system-users.
func (d *DB) Candidates() (c wire.Candidates, err error) {
	err = d.file.View(func(tx *boltfile.Tx) error {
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

// ReserveUser judges a system-user and writes its pending record in one transaction, so that
// of two callers only one finds the device unmanaged. ConfirmUser or DropUser must follow.
func (d *DB) ReserveUser(request wire.UserRequest) (r wire.Reservation, err error) {
	// A write waits only for the first check, and the file may have been damaged since.
	if err := d.Checked(context.Background()); err != nil {
		return r, err
	}
	err = d.file.Update(func(tx *boltfile.Tx) error {
		records := readUsers(tx)
		if wire.IsManaged(records.Users) && !request.ForceManaged {
			return wire.AlreadyManaged()
		}
		login, err := allowedLogin(d.userRules(tx), request)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(records.Users, func(u wire.User) bool { return u.Username == login.Username }) {
			return fault.Refuse(wire.UserExists, "the user %s is already recorded", fault.Quote(login.Username)).Next("remove it first, with assertd remove-user")
		}
		records.LastID++
		r = wire.Reservation{Login: *login, User: wire.User{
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

func allowedLogin(rules policy.UserRules, request wire.UserRequest) (*policy.Login, error) {
	if _, e := rules.DeviceModel(); e != nil {
		return nil, e
	}
	doc := rules.View.Get(schema.NewRef("system-user", rules.Brand, request.Email))
	if doc == nil {
		return nil, wire.UnknownEmail(request.Email)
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
	return d.changeUser(id, func(_ *boltfile.Tx, users []wire.User, i int) []wire.User {
		users[i].Pending, users[i].UID = false, uid
		return users
	})
}

// DropUser deletes a record. Its id is never used again.
func (d *DB) DropUser(id int) error {
	return d.changeUser(id, func(tx *boltfile.Tx, users []wire.User, i int) []wire.User {
		setGrant(tx, users[i].Username, wire.Grant{})
		return slices.Delete(users, i, i+1)
	})
}

func (d *DB) changeUser(id int, change func(tx *boltfile.Tx, users []wire.User, i int) []wire.User) error {
	return d.file.Update(func(tx *boltfile.Tx) error {
		records := readUsers(tx)
		i := slices.IndexFunc(records.Users, func(u wire.User) bool { return u.ID == id })
		if i < 0 {
			return fault.Missing(wire.NoSuchUser, "no user record has the id %d", id).Next("see assertd users")
		}
		records.Users = change(tx, records.Users, i)
		boltfile.Set(tx, usersSetting, records)
		return nil
	})
}
