package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/trust"
)

func trustFlag(cmd *cobra.Command, files *[]string) {
	cmd.Flags().StringArrayVar(files, "trust", nil,
		"trust the accounts and keys in `FILE` in place of the built-in ones, which \"canonical\" names; repeatable")
}

// readRoots turns the values of --trust into roots.
func (a *app) readRoots(files []string) (*trust.Roots, error) {
	var own []string
	for _, file := range files {
		if file != "canonical" {
			own = append(own, file)
		}
	}
	b, err := a.readBundle(own)
	if err != nil {
		return nil, err
	}
	return trust.NewRoots(len(files) == 0 || len(own) < len(files), b.Docs)
}
