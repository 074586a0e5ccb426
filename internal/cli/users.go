package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/logins"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) usersCommand() *cobra.Command {
	cmd := a.reporting(&cobra.Command{
		Use:   "users",
		Short: "List the accounts that assertd has made, or bring them in line",
		Long: `Lists the accounts that assertd has made, and says which are locked, or should be.
The device is managed while one is not locked; accounts that were made in other
ways do not count. Admins only.`,
		Example: `  sudo assertd users`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			users, err := a.accounts().Users(cmd.Context())
			if err != nil {
				return err
			}
			rows := [][]string{{"USERNAME", "EMAIL", "SUDOER", "STATE"}}
			for _, u := range users {
				rows = append(rows, []string{u.Username, u.Email, yesOrNo(u.Sudoer), userState(u)})
			}
			a.report(users, func() { a.printUserTable(rows, "no user is recorded, so the device is not managed") })
			return nil
		},
	})
	cmd.AddCommand(a.usersSyncCommand())
	return cmd
}

func userState(u wire.User) string {
	state := "permanent"
	switch {
	case u.Pending:
		return "not fully made"
	case u.Locked:
		return "locked: " + u.LockedFor
	case u.Access == policy.Withdrawn:
		return "WITHDRAWN, but open until users sync locks it: " + u.Remark
	case u.Expired:
		state = "expired on " + trust.Date(u.Expiration)
	case !u.Expiration.IsZero():
		state = "expires on " + trust.Date(u.Expiration)
	}
	if u.Remark != "" {
		state += "; " + u.Remark
	}
	return state
}

func (a *app) completeUsernames() cobra.CompletionFunc {
	return firstArgument(completeFrom(func(ctx context.Context, _ string) (names []string, err error) {
		users, err := a.client().Users(ctx)
		for _, u := range users {
			names = append(names, u.Username)
		}
		return names, err
	}))
}

// printUserTable prints a note in place of a table that has only its heading.
func (a *app) printUserTable(rows [][]string, none string) {
	if len(rows) == 1 {
		a.notef("%s", none)
	} else {
		a.printTable(rows)
	}
}

func (a *app) accounts() logins.Manager {
	return logins.Manager{Records: a.client(), Warn: func(username, message string) { a.warnf("%s: %s", username, message) }}
}

// accountFailures prints what went wrong with single accounts, and ends the command if anything did.
func (a *app) accountFailures(failed []*fault.Error) error {
	for _, e := range failed {
		a.printError(e)
	}
	if len(failed) > 0 {
		return exitError(exitFailed)
	}
	return nil
}
