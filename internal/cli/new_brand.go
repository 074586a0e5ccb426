package cli

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/recipe"
)

func (a *app) newBrandCommand() *cobra.Command {
	var (
		o     recipeOptions
		brand recipe.Brand
	)
	cmd := &cobra.Command{
		Use:   "brand NAME",
		Short: "Make a brand under a root of its own",
		Long: `Makes two keys in the key folder, NAME-root and NAME, and writes two files that
hold nothing secret: NAME.root, for devices to trust, and NAME.brand, the brand's
account and key. Keep the root key offline; only "new rescue" needs it.

A key is never overwritten. With --force, a brand whose keys exist is made anew,
with other keys. A brand whose key Canonical's store has certified needs no root,
and starts at "new model".`,
		Example: `  assertd new brand acme
  assertd new brand acme --root-key hsm-root -k hsm-daily`,
		Args: cobra.ExactArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			brand.Name, brand.Again = args[0], o.force
			if err := brand.Check(); err != nil {
				return err
			}
			stem := filepath.Join(o.output, brand.Name)
			outputs, err := newOutputs(o.force, stem+".root", stem+".brand")
			if err != nil {
				return err
			}
			maker, err := a.maker(cmd.Context(), o)
			if err != nil {
				return err
			}
			root, err := maker.Brand(brand, outputs[0], outputs[1])
			if err == nil {
				err = a.writeWithKeys(maker, outputs...)
			}
			if err != nil {
				return err
			}
			a.printf("The root key is %s, with the id", root.Name)
			a.printf("  %s", root.Public.ID())
			a.printf("Keep the root key offline: move it off this machine, and keep a copy.")
			a.printf("Only it can revoke the brand's key, and nothing can revoke it.")
			a.printf("next: assertd new model NAME --brand %s", outputs[1].Path)
			return nil
		},
	}
	o.addFlags(cmd, "write the files into the folder `DIR`")
	cmd.Flag("key").Usage = "use the key `NAME` as the brand's (default: make one)"
	cmd.Flags().StringVar(&brand.RootKey, "root-key", "", "use the key `NAME` as the root (default: make one)")
	completeKeyFlags(cmd, "root-key")
	cmd.Flags().BoolVar(&o.unprotected, "no-passphrase", false, "protect the new keys by their files' permissions alone")
	return cmd
}
