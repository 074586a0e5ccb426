package wire

import (
	"context"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
)

// The ways in which a change to the user records is refused.
const (
	Managed      fault.Kind = "device-managed"
	NoSystemUser fault.Kind = "no-system-user"
	UserExists   fault.Kind = "user-exists"
	NoSuchUser   fault.Kind = "no-such-user"
)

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

// Candidates is every stored system-user, judged by the assertions alone.
type Candidates struct {
	Users []policy.SystemUser `json:"system-users"`
	// NoModel, if set, is why nobody at all can be eligible.
	NoModel *fault.Error `json:"no-model,omitempty"`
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

const usersPath = "/v2/assertd/users"

// Candidates returns the stored system-users, judged by the assertions alone.
func (c *Client) Candidates(ctx context.Context) (Candidates, error) {
	return Get[Candidates](ctx, c, "/v2/assertd/system-users", nil)
}

// Users returns the user records.
func (c *Client) Users(ctx context.Context) ([]User, error) {
	return Get[[]User](ctx, c, usersPath, nil)
}

// ReserveUser writes the pending record of an eligible system-user.
func (c *Client) ReserveUser(ctx context.Context, request UserRequest) (Reservation, error) {
	return Post[Reservation](ctx, c, usersPath, request)
}

// ConfirmUser notes that the account of a pending record is complete.
func (c *Client) ConfirmUser(ctx context.Context, id, uid int) error {
	_, err := Post[struct{}](ctx, c, usersPath+"/"+strconv.Itoa(id), map[string]int{"uid": uid})
	return err
}

// DropUser deletes a record.
func (c *Client) DropUser(ctx context.Context, id int) error {
	_, err := Call[struct{}](ctx, c, http.MethodDelete, usersPath+"/"+strconv.Itoa(id), nil, nil)
	return err
}

// BarUser keeps the revision behind a record, and lower ones, from making an account again.
func (c *Client) BarUser(ctx context.Context, id int) error {
	_, err := Post[struct{}](ctx, c, usersPath+"/"+strconv.Itoa(id)+"/bar", struct{}{})
	return err
}
