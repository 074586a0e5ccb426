package cli

import "github.com/spf13/cobra"

func (a *app) upkeepCommands() []*cobra.Command {
	return []*cobra.Command{a.explainCommand(), a.auditCommand(), a.exportCommand(), a.forgetCommand(), a.migrateCommand()}
}
