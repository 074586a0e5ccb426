package cli

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/recipe"
	"github.com/assertd/assertd/internal/schema"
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
	return cmd
}

// recipeOptions are the flags that the commands under "new" share.
type recipeOptions struct {
	keyOptions
	output string
	force  bool
}

// addFlags takes the help text of -o.
func (o *recipeOptions) addFlags(cmd *cobra.Command, output string) {
	cmd.Flags().StringVarP(&o.name, "key", "k", "", "sign with the key `NAME` (default: the one that the chain certifies)")
	passphraseFlag(cmd, &o.passphraseFile)
	cmd.Flags().StringVarP(&o.output, "output", "o", "", output)
	cmd.Flags().BoolVar(&o.force, "force", false, "replace files that exist")
}

func (a *app) desk(ctx context.Context, o recipeOptions) (*recipe.Desk, error) {
	ring, err := a.keyring(o.passphraseFile)
	daemon := &signingLookup{daemon: a.client()}
	held := func(ref schema.Ref) *schema.Doc { return daemon.newest(ctx, ref) }
	return &recipe.Desk{Ring: ring, KeyName: o.name, Now: time.Now(), Held: held, Warn: a.signingWarning}, err
}

// recipeOutput is the file of -o, else byDefault. For "-", writeOutputs prints the data.
func (o *recipeOptions) recipeOutput(byDefault string) (*recipe.Output, error) {
	path := cmp.Or(o.output, byDefault)
	if path == "-" {
		return &recipe.Output{Path: path}, nil
	}
	return recipe.NewOutput(path, o.force)
}

// writeOutputs writes all the files or none, and names them on standard error.
func (a *app) writeOutputs(outputs ...*recipe.Output) error {
	files := slices.DeleteFunc(slices.Clone(outputs), func(o *recipe.Output) bool { return o.Path == "-" })
	if err := recipe.Write(files...); err != nil {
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
