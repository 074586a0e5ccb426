package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/accounts"
	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/trust"
)

func (a *app) usersCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "users",
		Short: "List the accounts that assertd has made",
		Long: `Lists the recorded users. The device is managed while there is one; accounts
that were made in other ways do not count. Admins only.`,
		Example: `  sudo assertd users`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			users, err := a.client().Users(cmd.Context())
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
}

func userState(u db.User) string {
	switch {
	case u.Pending:
		return "not fully made"
	case u.Expired:
		return "expired on " + trust.Date(u.Expiration)
	case !u.Expiration.IsZero():
		return "expires on " + trust.Date(u.Expiration)
	}
	return "permanent"
}

// printUserTable prints a note in place of a table that has only its heading.
func (a *app) printUserTable(rows [][]string, none string) {
	if len(rows) == 1 {
		a.notef("%s", none)
	} else {
		a.printTable(rows)
	}
}

func (a *app) accounts() accounts.Manager {
	return accounts.Manager{Records: a.client(), Warn: func(username, message string) { a.notef("warning: %s: %s", username, message) }}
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
