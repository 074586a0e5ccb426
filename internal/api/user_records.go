package api

import (
	"context"
	"log/slog"
	"strconv"

	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/fault"
)

// userRecords is accounts.Records on the daemon's own database. It logs ids, because names come from system-users.
type userRecords struct {
	db  *db.DB
	log *slog.Logger
}

func (s *Server) userRecords(r *request) userRecords { return userRecords{s.DB, s.logFor(r)} }

func (u userRecords) Candidates(context.Context) (db.Candidates, error) { return u.db.Candidates() }

func (u userRecords) Users(context.Context) ([]db.User, error) { return u.db.Users() }

func (u userRecords) ReserveUser(_ context.Context, request db.UserRequest) (db.Reservation, error) {
	reservation, err := u.db.ReserveUser(request)
	return reservation, u.logged("reserved", reservation.User.ID, err)
}

func (u userRecords) ConfirmUser(_ context.Context, id, uid int) error {
	return u.logged("created", id, u.db.ConfirmUser(id, uid))
}

func (u userRecords) DropUser(_ context.Context, id int) error {
	return u.logged("removed", id, u.db.DropUser(id))
}

func (u userRecords) logged(outcome string, id int, err error) error {
	if err == nil {
		u.log.Warn("user", "outcome", outcome, "id", id)
	}
	return err
}

func (s *Server) getCandidates(*request) (any, error) { return s.DB.Candidates() }

func (s *Server) getUserRecords(*request) (any, error) { return s.DB.Users() }

func (s *Server) postReserveUser(r *request) (any, error) {
	wanted, err := decode[db.UserRequest](r)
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
