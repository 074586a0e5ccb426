package cli

import "github.com/spf13/cobra"

func (a *app) systemUsersCommand() *cobra.Command {
	var forceManaged bool
	cmd := &cobra.Command{
		Use:   "system-users",
		Short: "List the stored system-users, and say who may get an account",
		Long: `Gives each stored system-user assertion the verdict that create-user would reach
now. One is eligible if the device's brand or its delegate signed it for this
model and serial, it is within its period, neither it nor the model is revoked,
its username is free, and the device is not yet managed. Admins only.`,
		Example: `  sudo assertd system-users
  sudo assertd system-users --force-managed --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			users, err := a.accounts().Verdicts(cmd.Context(), forceManaged)
			if err != nil {
				return err
			}
			rows := [][]string{{"EMAIL", "USERNAME", "ELIGIBLE", "REASON"}}
			for _, u := range users {
				rows = append(rows, []string{u.Email, u.Username, yesOrNo(u.Eligible), u.Reason})
				for _, warning := range u.Warnings {
					rows = append(rows, []string{"", "", "", "warning: " + warning})
				}
			}
			a.report(users, func() { a.printUserTable(rows, "no system-user assertion is stored") })
			return nil
		},
	}
	cmd.Flags().BoolVar(&forceManaged, "force-managed", false, "judge as create-user --force-managed would")
	return a.reporting(cmd)
}
