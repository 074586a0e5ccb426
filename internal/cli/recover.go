package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
)

func (a *app) recoverCommand() *cobra.Command {
	var (
		state stateOptions
		force bool
	)
	cmd := &cobra.Command{
		Use:   "recover",
		Short: "Rebuild a damaged database from what is intact",
		Long: `Writes all that was last committed and is still intact to a new file: assertions,
revoked or not, with the identity, users and other settings. It checks each
signature again, keeps the old file, and lists what it could not save; add those
again with "ack". Where nothing would be lost, the daemon does this by itself.

Stop the daemon first, and give the same --state and --trust as it has.`,
		Example: `  sudo systemctl stop assertd.socket assertd.service
  sudo assertd recover
  sudo systemctl start assertd.socket`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config, err := a.dbConfig(state)
			if err != nil {
				return err
			}
			r, err := database.Recover(cmd.Context(), state.dir, config, force)
			if err != nil {
				return err
			}
			a.report(r, func() {
				for _, loss := range r.Lost {
					a.printf("not saved: %s: %s", loss.What, loss.Reason)
				}
				a.printf("saved %s in %s", fault.Count(r.Saved, "assertion"), r.Database)
				a.printf("the old file is kept as %s", r.OldFile)
			})
			return nil
		},
	}
	state.addFlags(cmd)
	cmd.Flags().BoolVar(&force, "force", false, "go on even if no assertion verifies")
	return a.reporting(cmd)
}
