package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/version"
)

func (a *app) versionCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:     "version",
		Short:   "Show this program's version",
		Long:    `Shows the version of this program. It needs no daemon; "status" shows the daemon's.`,
		Example: `  assertd version`,
		Args:    cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			a.report(struct {
				Version string `json:"version"`
				Format  int    `json:"storage-format"`
			}{version.Number, boltfile.Format}, func() { a.printf("assertd %s", version.Number) })
		},
	})
}
