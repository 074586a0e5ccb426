package cli

import "github.com/spf13/cobra"

func (a *app) signCommands() []*cobra.Command {
	return []*cobra.Command{
		a.newCommand(), a.setupCommand(), a.signCommand(), a.keysCommand(), a.createKeyCommand(), a.exportKeyCommand(), a.deleteKeyCommand(), a.createRootCommand(),
	}
}
