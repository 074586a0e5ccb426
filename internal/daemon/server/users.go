package server

import (
	"net/http"
	"time"

	"github.com/assertd/assertd/internal/device/logins"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

// UsersNotManaged is the kind of a request to change accounts, sent to a daemon that may not.
const UsersNotManaged fault.Kind = "user-management-off"

// UserAction is the body of snapd's two routes that change users.
type UserAction struct {
	Action       string    `json:"action"`
	Email        string    `json:"email"`
	Username     string    `json:"username"`
	Known        bool      `json:"known"`
	Sudoer       bool      `json:"sudoer"`
	ForceManaged bool      `json:"force-managed"`
	Automatic    bool      `json:"automatic"`
	Expiration   time.Time `json:"expiration"`
}

// SnapdUser is a user as snapd's routes show one.
type SnapdUser struct {
	ID       int      `json:"id,omitempty"`
	Username string   `json:"username,omitempty"`
	Email    string   `json:"email,omitempty"`
	SSHKeys  []string `json:"ssh-keys,omitempty"`
}

func recordedUser(u wire.User) SnapdUser {
	return SnapdUser{ID: u.ID, Username: u.Username, Email: u.Email}
}

func (s *Server) getUsers(*request) (any, error) {
	records, err := s.DB.Users()
	users := []SnapdUser{}
	for _, u := range records {
		users = append(users, recordedUser(u))
	}
	return users, err
}

func (s *Server) postUsers(r *request) (any, error) {
	action, err := s.readUserAction(r, http.StatusMethodNotAllowed)
	if err != nil {
		return nil, err
	}
	switch action.Action {
	case "create":
		return s.createUsers(r, action)
	case "remove":
		return s.removeUser(r, action.Username)
	}
	return nil, fault.Usage(`unsupported user action %s: it must be "create" or "remove"`, fault.Quote(action.Action))
}

func (s *Server) postCreateUser(r *request) (any, error) {
	action, err := s.readUserAction(r, http.StatusForbidden)
	if err != nil {
		return nil, err
	}
	users, err := s.createUsers(r, action)
	if action.Email != "" && len(users) == 1 {
		return users[0], err
	}
	return users, err
}

// readUserAction refuses, if accounts are not this daemon's to change, with the status that snapd gives on classic.
func (s *Server) readUserAction(r *request, status int) (UserAction, error) {
	action, err := decode[UserAction](r)
	// snap auto-import asks after every import, and fails if it is refused. createUsers answers that nobody was made.
	automatic := err == nil && action.Automatic && action.Action == "create"
	if !s.ManageUsers && !automatic {
		return UserAction{}, &snapdError{status: status, Kind: UsersNotManaged, Message: "this daemon does not change accounts: " +
			`run "assertd create-user" or "assertd remove-user" as root, or run the daemon as root with --manage-users`}
	}
	return action, err
}

func (s *Server) accounts(r *request) logins.Manager {
	records := s.userRecords(r)
	return logins.Manager{Records: records, Warn: func(_, message string) { records.log.Warn("user", "note", message) }}
}

func (s *Server) createUsers(r *request, action UserAction) ([]SnapdUser, error) {
	switch {
	case !action.Known && !action.Automatic:
		return nil, fault.Usage(`cannot create user: assertd makes accounts only from stored system-user assertions`).
			Next(`add --known, or "known": true`)
	case !action.Expiration.IsZero():
		return nil, fault.Usage("cannot create user: the expiration of a known user comes from its assertion")
	case action.Automatic && (!s.ManageUsers || !logins.AutomaticAllowed()):
		return []SnapdUser{}, nil
	}
	creation, err := s.accounts(r).Create(r.Context(), logins.Request{
		Email: action.Email, Sudoer: action.Sudoer || action.Automatic, ForceManaged: action.ForceManaged,
	})
	switch {
	case action.Automatic && fault.Is(err, wire.Managed):
		return []SnapdUser{}, nil
	case fault.Is(err, policy.UserNoModel):
		return nil, &snapdError{status: http.StatusInternalServerError, Kind: policy.UserNoModel, Message: err.Error()}
	case err != nil:
		return nil, s.unlogged(r, err)
	case len(creation.Failed) > 0:
		return nil, s.unlogged(r, creation.Failed[0])
	}
	var users []SnapdUser // null if nobody qualified, as from snapd
	for _, u := range creation.Created {
		users = append(users, SnapdUser{Username: u.Username, SSHKeys: u.SSHKeys})
	}
	return users, nil
}

func (s *Server) removeUser(r *request, name string) (any, error) {
	if name == "" {
		return nil, fault.Usage("need a username to remove")
	}
	removed, err := s.accounts(r).Remove(r.Context(), name, logins.RemoveOptions{})
	if err != nil {
		return nil, s.unlogged(r, err)
	}
	return map[string][]SnapdUser{"removed": {recordedUser(removed.User)}}, nil
}

// unlogged keeps the message of a failure, which names the user, out of the log.
func (s *Server) unlogged(r *request, err error) error {
	e := fault.From(err)
	if e.Class != fault.Failed {
		return err
	}
	s.logFor(r).Error("user", "outcome", "failed", "kind", e.Kind)
	return &snapdError{status: http.StatusInternalServerError, Kind: e.Kind, Message: e.Error()}
}
