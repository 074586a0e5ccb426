package cli

import (
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/logins"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) usersSyncCommand() *cobra.Command {
	var options logins.SyncOptions
	cmd := &cobra.Command{
		Use:   "sync",
		Short: "Lock the accounts whose grant has gone, and unlock those whose grant is back",
		Long: `Locks an account on signed evidence that its grant has gone: a key in its chain is
revoked or narrowed, the model has dropped its signer, or a newer revision was
never valid or no longer covers this device. A locked account has no login, no
sudo and no sessions, and keeps its home. It is unlocked when the same grant
stands again. What is merely in doubt is only reported.

With --update, a newer revision from the brand or from the grant's own signer
replaces the ssh keys and password that assertd wrote; on a locked account it
replaces them all, and reopens it.

The package runs this, without --update, every five minutes, and auto-import after
each stick. ` + logins.RevokedVariable + `=keep turns locking off. It must run as root.`,
		Example: `  sudo assertd users sync
  sudo assertd users sync --update`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ignoreHangup()
			sync, err := a.accounts().Sync(cmd.Context(), options)
			if err != nil {
				return err
			}
			a.report(sync, func() {
				a.printChanges(sync.Changes)
				for _, u := range sync.Flagged {
					a.warnf("%s: %s", u.Username, u.Remark)
				}
				if a.err.terminal() && len(sync.Changes)+len(sync.Failed) == 0 { // the timer's runs stay out of the journal
					a.notef("no account needed a change")
				}
			})
			return a.accountFailures(sync.Failed)
		},
	}
	cmd.Flags().BoolVar(&options.Update, "update", false, "also apply newer revisions, which gives access")
	return a.reporting(cmd)
}

func (a *app) printChanges(changes []logins.Change) {
	for _, c := range changes {
		a.printf("%s user %q: %s", c.Action, c.Username, c.Reason)
	}
}

// printWithdrawn names the accounts that a batch has left without a grant.
func (a *app) printWithdrawn(users []wire.User) {
	for _, u := range users {
		a.printf("withdrawn  the account %q, which assertd users sync locks: %s", u.Username, u.Remark)
	}
}

// flaggedUserRows are the lines of status on accounts that are locked, or call for a look.
func flaggedUserRows(users []wire.User) (rows [][]string) {
	for _, u := range users {
		rows = append(rows, []string{"user", u.Username + ": " + userState(u)})
	}
	return rows
}

// ignoreHangup lets a command finish that ends the very session from which it was started.
func ignoreHangup() { signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE) }
