package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/brand/signing"
)

func (a *app) createRootCommand() *cobra.Command {
	var o keyOptions
	cmd := &cobra.Command{
		Use:   "create-root ACCOUNT",
		Short: "Print a root of your own, for serve --trust",
		Long: `Prints an account and an account-key, both signed with your key and valid from
now. A daemon that is started with --trust and this file believes whatever that
key signs, so keep the key offline and certify others for daily use.

Keep the file: a root made again later starts later, and no longer covers what
was signed in between.`,
		Example: `  assertd create-key root
  assertd create-root -k root acme-root > root.assert
  assertd serve --trust root.assert`,
		Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := checkAccountID(args[0]); err != nil {
				return err
			}
			key, err := a.findKey(o)
			if err != nil {
				return err
			}
			name, now := key.Name, time.Now()
			if !keyring.ValidName(name) { // a GnuPG user id, or a module's label
				name = "root"
			}
			return a.printSelfSigned(key, now, signing.Root(args[0], name, key.Public, now)...)
		},
	}
	o.addFlags(cmd)
	return cmd
}
