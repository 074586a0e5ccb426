package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
)

func (a *app) keysCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "keys",
		Short: "List the keys that you can sign with",
		Long: `Lists your private keys with their ids. It needs no passphrase and no daemon.
A narrow terminal gets short ids; a pipe or --json gets them whole.

A name means the first key that has it, in this order:

  external  the key manager that $SNAPD_EXT_KEYMGR names, if that is set
  file      $ASSERTD_KEY_DIR, else assertd/keys in $XDG_DATA_HOME or
            ~/.local/share
  gnupg     $SNAP_GNUPG_HOME, else ~/.snap/gnupg; not if a key manager is set`,
		Example: `  assertd keys`,
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			ring, err := a.keyring("")
			if err != nil {
				return err
			}
			keys, err := ring.List()
			if err != nil {
				return err
			}
			infos, rows, seen := []keyInfo{}, [][]string{{"Name", "SHA3-384", "Source"}}, map[string]bool{}
			for _, key := range keys {
				if seen[key.Name] {
					a.warnf("the %s key %s cannot be used, since another has the same name", key.Source, fault.Quote(key.Name))
				}
				seen[key.Name] = true
				infos, rows = append(infos, describeKey(key)), append(rows, []string{key.Name, key.Public.ID(), string(key.Source)})
			}
			a.report(infos, func() {
				if len(keys) == 0 {
					a.notef("there are no keys; assertd create-key makes one")
					return
				}
				if a.out.overflow(rows) > 0 {
					for _, row := range rows {
						row[1] = a.out.shorten(row[1])
					}
				}
				a.printTable(rows)
			})
			return nil
		},
	})
}
