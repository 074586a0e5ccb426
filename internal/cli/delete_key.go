package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/keyring"
)

func (a *app) deleteKeyCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "delete-key NAME",
		Short: "Delete a key file",
		Long: `Removes a private key for good. What it signed stays valid; "sign --revoke" is
what ends that. Keys in GnuPG or a key manager are left to their own tools.`,
		Example:           `  assertd delete-key ci`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: firstArgument(completeKeys(keyring.File)),
		RunE: func(_ *cobra.Command, args []string) error {
			ring, err := a.keyring("")
			if err != nil {
				return err
			}
			key, err := ring.Delete(args[0])
			if err == nil {
				a.report(describeKey(key), func() { a.printf("deleted key %s (%s)", key.Name, key.Public.ID()) })
			}
			return err
		},
	})
}
