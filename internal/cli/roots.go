package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/roots"
	"github.com/assertd/assertd/internal/trust"
)

func trustFlag(cmd *cobra.Command, files *[]string) {
	cmd.Flags().StringArrayVar(files, "trust", nil,
		"trust the accounts and keys in `FILE`, or a folder, in place of /etc/assertd/roots.d and the built-in ones, which \"canonical\" names; repeatable")
}

func (a *app) rootReader() roots.Reader {
	return roots.Reader{Read: a.readBundle, Warn: a.warnf}
}

// readRoots turns the values of --trust into roots.
func (a *app) readRoots(files []string) (*trust.Roots, error) { return a.rootReader().Roots(files) }
