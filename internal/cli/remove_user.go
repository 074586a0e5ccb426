package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/logins"
	"github.com/assertd/assertd/internal/fault"
)

func (a *app) removeUserCommand() *cobra.Command {
	var (
		expired bool
		options logins.RemoveOptions
	)
	cmd := &cobra.Command{
		Use:   "remove-user {NAME | --expired}",
		Short: "Remove an account that assertd made",
		Long: `Removes a recorded user: the account, its home directory, its sudoers file and
the record. Without its last user the device is unmanaged again. The assertion
stays, so the account can be made again while that is valid, unless --bar is
given. The uid is not used again, and a home that the user does not own stays.

If the name now belongs to an account that assertd did not make, only the record
and the sudoers file go. It must run as root.`,
		Example: `  sudo assertd remove-user jo
  sudo assertd remove-user --bar --force jo
  sudo assertd remove-user --expired`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completeUsernames(),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			ignoreHangup()
			removal := &logins.Removal{Removed: make([]logins.Removed, 1), Failed: []*fault.Error{}}
			switch {
			case expired == (len(args) == 1):
				return fault.Usage("give either a NAME or --expired").Next("see the names with assertd users")
			case expired:
				removal, err = a.accounts().RemoveExpired(cmd.Context())
			default:
				removal.Removed[0], err = a.accounts().Remove(cmd.Context(), args[0], options)
			}
			if err != nil {
				return err
			}
			a.report(removal, func() { a.printRemoval(removal) })
			return a.accountFailures(removal.Failed)
		},
	}
	cmd.Flags().BoolVar(&expired, "expired", false, "remove every user-presence: until-expiration user whose time is up, even if logged in; lock one whose time is up by the clock floor alone")
	cmd.Flags().BoolVar(&options.Force, "force", false, "remove the user even if logged in, and end its processes")
	cmd.Flags().BoolVar(&options.Bar, "bar", false, "from now on refuse the user's revision and lower ones, so that the old stick is of no use")
	cmd.MarkFlagsMutuallyExclusive("bar", "expired")
	return a.reporting(cmd)
}

func (a *app) printRemoval(r *logins.Removal) {
	a.printChanges(r.Locked)
	for _, u := range r.Removed {
		if u.Account == logins.Deleted {
			a.printf("removed user %q", u.Username)
		} else {
			a.printf("removed the record of user %q, whose account was already gone", u.Username)
		}
	}
}
