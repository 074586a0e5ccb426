package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/logins"
	"github.com/assertd/assertd/internal/fault"
)

func (a *app) createUserCommand() *cobra.Command {
	var request logins.Request
	cmd := &cobra.Command{
		Use:   "create-user [EMAIL]",
		Short: "Make the account of an eligible system-user",
		Long: `Makes the Unix account that the stored system-user assertion for EMAIL describes,
or without EMAIL those of everyone eligible (see system-users): the password, the
ssh keys and a forced password change. The device is then managed.

It never touches an account that exists, and rolls back one that it cannot
finish. It exits with status 1 if it made nobody. It must run as root.`,
		Example: `  sudo assertd create-user --sudoer jo@example.com
  sudo assertd create-user --force-managed`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				// An unset shell variable must not stand for everyone.
				if request.Email = args[0]; request.Email == "" {
					return fault.Usage("the email address is empty").Next("give one, or leave it out to create everyone eligible")
				}
			}
			creation, err := a.accounts().Create(cmd.Context(), request)
			if err != nil {
				return err
			}
			a.report(creation, func() { a.printCreation(creation) })
			if err := a.accountFailures(creation.Failed); err != nil || len(creation.Created) > 0 {
				return err
			}
			a.notef("no account was made: no stored system-user is eligible")
			return errNo
		},
	}
	cmd.Flags().BoolVar(&request.Sudoer, "sudoer", false, "let the user run anything with sudo")
	cmd.Flags().BoolVar(&request.ForceManaged, "force-managed", false, "go ahead although the device already has a user")
	cmd.Flags().Bool("known", false, "accepted as by snap; accounts always come from stored assertions")
	return a.reporting(cmd)
}

func (a *app) printCreation(c *logins.Creation) {
	for _, u := range c.Skipped {
		a.notef("no account for %s: %s", fault.Quote(u.Email), u.Reason)
	}
	for _, u := range c.Created {
		a.printf("created user %q", u.Username)
	}
}
