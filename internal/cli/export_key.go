package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/signing"
)

func (a *app) exportKeyCommand() *cobra.Command {
	var account, passphraseFile string
	cmd := &cobra.Command{
		Use:   "export-key [NAME]",
		Short: "Print a public key, or a request to certify it",
		Long: `Prints the public half of a key as the body of an account-key; this needs no
passphrase. With --account it prints an account-key-request, signed with the key
itself, for a store or for "sign --certify". NAME is "default" unless given.`,
		Example: `  assertd export-key models
  assertd export-key --account acme models > models.request`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: firstArgument(completeKeys()),
		RunE: func(cmd *cobra.Command, args []string) error {
			key, err := a.findKey(keyOptions{keyNameIn(args), passphraseFile})
			if err != nil {
				return err
			}
			if !cmd.Flags().Changed("account") {
				a.write(append(key.Public.Encode(), '\n'))
				return nil
			}
			if err := checkAccountID(account); err != nil {
				return err
			}
			now := time.Now()
			return a.printSelfSigned(key, now, signing.Request(account, key.Name, key.Public, now))
		},
	}
	cmd.Flags().StringVar(&account, "account", "", "print a request that the key become one of the account `ID`")
	passphraseFlag(cmd, &passphraseFile)
	return cmd
}
