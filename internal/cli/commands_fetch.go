package cli

import "github.com/spf13/cobra"

func (a *app) fetchCommands() []*cobra.Command {
	return []*cobra.Command{a.fetchCommand(), a.refreshCommand(), a.downloadCommand(), a.mirrorCommand()}
}
