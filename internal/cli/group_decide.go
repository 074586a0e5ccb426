package cli

import "github.com/spf13/cobra"

func (a *app) decideCommands() []*cobra.Command {
	return []*cobra.Command{
		a.verifyCommand(), a.gateCommand(), a.validateCommand(), a.allowedCommand(), a.aliasesCommand(), a.baseDeclarationCommand(),
	}
}
