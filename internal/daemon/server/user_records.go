package server

import (
	"context"
	"log/slog"
	"slices"
	"strconv"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/wire"
)

// userRecords is logins.Records on the daemon's own database. It logs usernames, which passwd shows to all, and no addresses.
type userRecords struct {
	db  *database.DB
	log *slog.Logger
}

func (s *Server) userRecords(r *request) userRecords { return userRecords{s.DB, s.logFor(r)} }

func (u userRecords) Candidates(context.Context) (wire.Candidates, error) {
	return u.db.Candidates()
}

func (u userRecords) Users(context.Context) ([]wire.User, error) { return u.db.Users() }

func (u userRecords) ReserveUser(_ context.Context, request wire.UserRequest) (wire.Reservation, error) {
	reservation, err := u.db.ReserveUser(request)
	return reservation, u.logged("reserved", reservation.User, err)
}

func (u userRecords) ConfirmUser(_ context.Context, id, uid int) error {
	return u.logged("created", u.find(id), u.db.ConfirmUser(id, uid))
}

func (u userRecords) DropUser(_ context.Context, id int) error {
	user := u.find(id)
	return u.logged("removed", user, u.db.DropUser(id))
}

func (u userRecords) BarUser(_ context.Context, id int) error {
	return u.logged("barred", u.find(id), u.db.BarUser(id))
}

// find is for the log. Whatever makes it fail makes the change fail too.
func (u userRecords) find(id int) wire.User {
	users, _ := u.db.Users()
	if i := slices.IndexFunc(users, func(user wire.User) bool { return user.ID == id }); i >= 0 {
		return users[i]
	}
	return wire.User{ID: id}
}

func (u userRecords) Reviews(ctx context.Context) ([]wire.Review, error) {
	return u.db.Reviews(ctx)
}

func (u userRecords) KeepLogin(_ context.Context, l wire.Login) (wire.User, error) {
	was, now, err := u.db.KeepLogin(l)
	outcome := "changed"
	switch {
	case was.ID == 0:
		outcome = "recognised"
	case now.Locked && !was.Locked:
		outcome = "locked"
	case was.Locked && !now.Locked:
		outcome = "unlocked"
	}
	return now, u.logged(outcome, now, err)
}

func (u userRecords) logged(outcome string, user wire.User, err error) error {
	if err == nil {
		u.log.Warn("user", "outcome", outcome, "id", user.ID, "username", user.Username)
	}
	return err
}

func (s *Server) getLogins(r *request) (any, error) { return s.DB.Reviews(r.Context()) }

func (s *Server) postLogin(r *request) (any, error) {
	login, err := decode[wire.Login](r)
	if err != nil {
		return nil, err
	}
	return s.userRecords(r).KeepLogin(r.Context(), login)
}

func (s *Server) postBarUser(r *request) (any, error) {
	id, err := recordID(r)
	if err != nil {
		return nil, err
	}
	return nil, s.userRecords(r).BarUser(r.Context(), id)
}

func (s *Server) getCandidates(*request) (any, error) { return s.DB.Candidates() }

func (s *Server) getUserRecords(*request) (any, error) { return s.DB.Users() }

func (s *Server) postReserveUser(r *request) (any, error) {
	wanted, err := decode[wire.UserRequest](r)
	if err != nil {
		return nil, err
	}
	return s.userRecords(r).ReserveUser(r.Context(), wanted)
}

func (s *Server) postConfirmUser(r *request) (any, error) {
	id, err := recordID(r)
	if err != nil {
		return nil, err
	}
	made, err := decode[struct{ UID int }](r)
	if err != nil {
		return nil, err
	}
	if made.UID <= 0 {
		return nil, fault.Usage(`"uid" must be above 0`)
	}
	return nil, s.userRecords(r).ConfirmUser(r.Context(), id, made.UID)
}

func (s *Server) deleteUserRecord(r *request) (any, error) {
	id, err := recordID(r)
	if err != nil {
		return nil, err
	}
	return nil, s.userRecords(r).DropUser(r.Context(), id)
}

func recordID(r *request) (int, error) {
	id, err := strconv.Atoi(r.PathValue("id"))
	if err != nil {
		return 0, fault.Usage("%s is not the id of a user record", fault.Quote(r.PathValue("id")))
	}
	return id, nil
}
