package cli

import "github.com/spf13/cobra"

func (a *app) queryCommands() []*cobra.Command {
	return []*cobra.Command{
		a.ackCommand(), a.listCommand(), a.showCommand(), a.knownCommand(), a.lintCommand(), a.checkCommand(),
	}
}
