package wire

import (
	"context"
	"net/http"
	"strconv"

	"github.com/assertd/assertd/internal/daemon/database"
)

const usersPath = "/v2/assertd/users"

// Candidates returns the stored system-users, judged by the assertions alone.
func (c *Client) Candidates(ctx context.Context) (database.Candidates, error) {
	return Get[database.Candidates](ctx, c, "/v2/assertd/system-users", nil)
}

// Users returns the user records.
func (c *Client) Users(ctx context.Context) ([]database.User, error) {
	return Get[[]database.User](ctx, c, usersPath, nil)
}

// ReserveUser writes the pending record of an eligible system-user.
func (c *Client) ReserveUser(ctx context.Context, request database.UserRequest) (database.Reservation, error) {
	return Post[database.Reservation](ctx, c, usersPath, request)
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

const loginsPath = "/v2/assertd/logins"

// Reviews returns the user records with the verdicts on their grants.
func (c *Client) Reviews(ctx context.Context) ([]database.Review, error) {
	return Get[[]database.Review](ctx, c, loginsPath, nil)
}

// KeepLogin writes the record of an account that exists.
func (c *Client) KeepLogin(ctx context.Context, l database.Login) (database.User, error) {
	return Post[database.User](ctx, c, loginsPath, l)
}
