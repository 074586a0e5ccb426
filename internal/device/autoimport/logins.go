package autoimport

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/device/logins"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/wire"
)

const noAccount = "no account was made: "

// settleLogins first locks, so that a stick can both shut a thief out and find the device
// unmanaged, and then creates. It notes the result with the imports that it concerns.
func (r *Run) settleLogins(ctx context.Context) {
	var (
		mayCreate, reached bool
		clashing           []schema.Ref
	)
	for _, a := range r.result.Imports {
		mayCreate, clashing = mayCreate || a.mayCreate, append(clashing, a.clashing...)
		reached = reached || a.Outcome == wire.Imported || a.Revoked != nil || a.Outcome == wire.ImportRefused && a.Problem.Class == fault.Refused
	}
	var changes []string
	if reached && os.Geteuid() == 0 {
		changes = r.sync(ctx, logins.SyncOptions{Update: mayCreate, Clashing: clashing})
	}
	var summary string
	switch {
	case mayCreate:
		summary = r.create(ctx, logins.Request{Sudoer: true, Clashing: clashing})
	case r.NoUsers != "":
		summary = noAccount + r.NoUsers
	default:
		summary = noAccount + "the run that spooled the file was not allowed to"
	}
	made, concerned := r.result.Users != nil && len(r.result.Users.Created)+len(r.result.Users.Failed) > 0, false
	for _, a := range r.result.Imports {
		parts := changes
		if a.hasUser || a.mayCreate && made {
			parts, concerned = append(slices.Clone(changes), summary), true
		}
		a.Users = strings.Join(parts, "; ")
	}
	if concerned && r.result.Users == nil {
		r.Progress.Note(summary)
	}
}

func (r *Run) sync(ctx context.Context, options logins.SyncOptions) (summary []string) {
	sync, err := r.Logins.Sync(ctx, options)
	if err != nil {
		// Of a file that was refused unread, an absent daemon has had nothing to learn.
		if slices.ContainsFunc(r.result.Imports, func(a *Attempt) bool { return a.Report != nil || a.Revoked != nil }) {
			r.complain(err)
		}
		return nil
	}
	r.result.Sync = sync
	r.Progress.Synced(sync)
	for _, c := range sync.Changes {
		summary = append(summary, fmt.Sprintf("%s user %q", c.Action, c.Username))
	}
	for _, e := range sync.Failed {
		r.complain(e)
		summary = append(summary, e.Message)
	}
	return summary
}

func (r *Run) create(ctx context.Context, request logins.Request) (summary string) {
	creation, err := r.Logins.Create(ctx, request)
	if err != nil {
		// That the device is managed or has no identity is no fault of the import.
		if fault.From(err).Class == fault.Failed {
			r.complain(err)
		}
		return noAccount + strings.TrimPrefix(fault.From(err).Message, "cannot create user: ")
	}
	r.result.Users = creation
	r.Progress.Created(creation)
	var parts []string
	for _, u := range creation.Created {
		parts = append(parts, fmt.Sprintf("created user %q", u.Username))
	}
	for _, e := range creation.Failed {
		r.complain(e)
		parts = append(parts, e.Message)
	}
	for _, u := range creation.Skipped {
		parts = append(parts, fmt.Sprintf("no account for %s: %s", fault.Quote(u.Email), u.Reason))
	}
	return strings.Join(parts, "; ")
}
