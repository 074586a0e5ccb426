package cli

import "github.com/spf13/cobra"

func (a *app) createKeyCommand() *cobra.Command {
	var (
		unprotected    bool
		passphraseFile string
	)
	cmd := &cobra.Command{
		Use:   "create-key [NAME]",
		Short: "Make a key to sign with",
		Long: `Makes an RSA-4096 key and keeps it as NAME.asc in the key folder (see "keys"): an
OpenPGP secret key that only you can read, and that gpg can import. It asks twice
on the terminal for a passphrase. NAME is "default" unless given; a name that is
in use is refused.`,
		Example: `  assertd create-key models
  assertd create-key --no-passphrase ci`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			ring, err := a.keyring("")
			if err != nil {
				return err
			}
			name := keyNameIn(args)
			key, err := ring.Create(name, func() ([]byte, error) { return a.newPassphrase(name, unprotected, passphraseFile) })
			if err == nil {
				a.report(describeKey(key), func() { a.printf("created key %s (%s)", key.Name, key.Public.ID()) })
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&unprotected, "no-passphrase", false, "protect the key by its file's permissions alone")
	passphraseFlag(cmd, &passphraseFile)
	cmd.MarkFlagsMutuallyExclusive("no-passphrase", "passphrase-file")
	return a.reporting(cmd)
}
