package cli

import "github.com/spf13/cobra"

func (a *app) deviceCommands() []*cobra.Command {
	return []*cobra.Command{
		a.deviceCommand(), a.autoImportCommand(),
		a.systemUsersCommand(), a.createUserCommand(), a.usersCommand(), a.removeUserCommand(),
	}
}
