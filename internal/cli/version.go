package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/version"
)

func (a *app) versionCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "version",
		Short: "Show this program's version",
		Long: `Shows the version of this program and, if it was built in a git checkout, the
commit. It needs no daemon; "status" shows the daemon's version.`,
		Example: `  assertd version`,
		Args:    cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			line, commit := "assertd "+version.Number, version.Commit()
			if commit != "" {
				line += " (commit " + commit + ")"
			}
			a.report(struct {
				Version string `json:"version"`
				Commit  string `json:"commit,omitempty"`
				Format  int    `json:"storage-format"`
			}{version.Number, commit, boltfile.Format}, func() { a.printf("%s", line) })
		},
	})
}
