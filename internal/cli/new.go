package cli

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/brand/recipe"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

func (a *app) newCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "new",
		Short: "Make a brand, a model, a user's stick, a serial or a rescue stick",
		Long: `Signs the usual documents of a brand, with safe defaults and no JSON. Each file
carries its whole chain below the root, and the signing key is found from the
chain that is given. Nothing is overwritten without --force, and a failure leaves
no file. For other headers or types, use "sign".`,
		Example: `  assertd new brand acme
  assertd new model kiosk --brand acme.brand
  assertd new user tech --model kiosk.model --email tech@example.com \
      --ssh-key ~/.ssh/id_ed25519.pub -o /media/stick`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return fault.Usage("say what to make").Next("see %s --help", cmd.CommandPath())
		},
	}
	cmd.AddCommand(a.newBrandCommand(), a.newModelCommand(), a.newUserCommand(), a.newSerialCommand(), a.newRescueCommand())
	return cmd
}

// recipeOptions are the flags that the commands under "new" share.
type recipeOptions struct {
	keyOptions
	output string
	force  bool
	// unprotected is --no-passphrase, of the commands that make keys.
	unprotected bool
}

// addFlags takes the help text of -o.
func (o *recipeOptions) addFlags(cmd *cobra.Command, output string) {
	cmd.Flags().StringVarP(&o.name, "key", "k", "", "sign with the key `NAME` (default: the one that the chain certifies)")
	completeKeyFlags(cmd, "key")
	passphraseFlag(cmd, &o.passphraseFile)
	cmd.Flags().StringVarP(&o.output, "output", "o", "", output)
	cmd.Flags().BoolVar(&o.force, "force", false, "replace files that exist")
	cmd.PreRunE = refuseEmpty()
}

func (a *app) maker(ctx context.Context, o recipeOptions) (*recipe.Maker, error) {
	// The file is read once, since it may be a pipe.
	config, err := a.keyringConfig(o.passphraseFile)
	known := &signing.Known{Daemon: a.client()}
	return &recipe.Maker{
		Ring: keyring.New(config), KeyName: o.name, Now: time.Now(), Warn: a.warnf,
		Held: func(ref schema.Ref) *schema.Doc { return known.Held(ctx, ref) },
		NewPassphrase: func(name string) ([]byte, error) {
			if config.Passphrase != nil && !o.unprotected {
				return config.Passphrase, nil
			}
			return a.newPassphrase(name, o.unprotected, "")
		},
	}, err
}

// readDocs reads one file of assertions; none if path is empty.
func (a *app) readDocs(path string) ([]*schema.Doc, error) {
	if path == "" {
		return nil, nil
	}
	b, err := a.readBundle([]string{path})
	if err != nil {
		return nil, err
	}
	return b.Docs, nil
}

// newOutput takes "-" for standard output.
func newOutput(path string, force bool) (*recipe.Output, error) {
	if path == "-" {
		return &recipe.Output{Path: path}, nil
	}
	return recipe.NewOutput(path, force)
}

func newOutputs(force bool, paths ...string) ([]*recipe.Output, error) {
	outputs := make([]*recipe.Output, len(paths))
	for i, path := range paths {
		var err error
		if outputs[i], err = recipe.NewOutput(path, force); err != nil {
			return nil, err
		}
	}
	return outputs, nil
}

// writeOutputs prints the outputs that are named "-", has write save the others, and names those on standard error.
func (a *app) writeOutputs(write func(...*recipe.Output) error, outputs ...*recipe.Output) error {
	files := slices.DeleteFunc(slices.Clone(outputs), func(o *recipe.Output) bool { return o.Path == "-" })
	if err := write(files...); err != nil {
		return err
	}
	for _, o := range outputs {
		if o.Path == "-" {
			a.write(o.Data)
		} else {
			a.notef("wrote %s", o.Path)
		}
	}
	return nil
}

// writeWithKeys is writeOutputs for a recipe that may have made keys.
func (a *app) writeWithKeys(maker *recipe.Maker, outputs ...*recipe.Output) error {
	if err := a.writeOutputs(maker.Write, outputs...); err != nil {
		return err
	}
	for _, key := range maker.NewKeys() {
		a.notef("wrote the private key %s", key.Path())
	}
	return nil
}
