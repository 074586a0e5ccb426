package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/recipe"
	"github.com/assertd/assertd/internal/fault"
)

// rescueRun is one run of new rescue.
type rescueRun struct {
	*app
	recipeOptions
	recipe.Rescue
	user       userOptions
	brandFile  string
	modelFiles []string
}

func (a *app) newRescueCommand() *cobra.Command {
	r := &rescueRun{app: a}
	cmd := &cobra.Command{
		Use:   "rescue [USERNAME] --brand FILE --model FILE --email ADDRESS",
		Short: "Replace a leaked brand key, and make the stick that rescues a device",
		Long: `Revokes the brand's key with the root key, makes and certifies a new one, signs
the models again, and writes one stick with all of that and a user. A device that
reads it locks every account that the leaked key let in, and lets this user in.
USERNAME is the start of the address unless given.

The brand's and the models' files are out of date afterwards. With --force they
are replaced; without, the new ones are written beside them, ending in .new.
Give your own copy of each model, not one from a device that a thief has reached.`,
		Example: `  assertd new rescue tech --brand acme.brand --model kiosk.model --force \
      --email tech@example.com --ssh-key ~/.ssh/id_ed25519.pub -o /media/stick`,
		Args: cobra.MaximumNArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			r.user.Username, _, _ = strings.Cut(strings.ToLower(r.user.Email), "@")
			if len(args) > 0 {
				r.user.Username = args[0]
			}
			if err := r.prepare(); err != nil {
				return err
			}
			return r.run(cmd.Context())
		},
	}
	r.addFlags(cmd, stickUsage)
	cmd.Flag("key").Usage = "the root key's `NAME` (default: the one that certified the leaked key)"
	r.user.addFlags(cmd)
	flags := cmd.Flags()
	flags.StringVar(&r.brandFile, "brand", "", "take the brand's account and keys from `FILE`")
	flags.StringArrayVar(&r.modelFiles, "model", nil, "sign the model in `FILE` again; repeatable")
	flags.StringVar(&r.Leaked, "leaked", "", "the leaked key's `NAME` or id, if the brand has several")
	flags.StringVar(&r.NewKey, "new-key", "", "certify the key `NAME` in its place (default: make one)")
	flags.BoolVar(&r.unprotected, "no-passphrase", false, "protect the new key by its file's permissions alone")
	completeKeyFlags(cmd, "leaked", "new-key")
	requireFlags(cmd, "brand", "model")
	return cmd
}

// prepare reads the inputs, and makes sure of the outputs.
func (r *rescueRun) prepare() (err error) {
	files := append([]string{r.brandFile}, r.modelFiles...)
	if slices.Contains(files, "-") {
		return fault.Usage("--brand and --model must name files, since new ones take their place")
	}
	if err = r.user.check(); err != nil {
		return err
	}
	if r.Given, err = r.readDocs(r.brandFile); err != nil {
		return err
	}
	for _, file := range r.modelFiles {
		model, docs, err := r.readModel(file)
		if err != nil {
			return err
		}
		r.Models, r.Given = append(r.Models, model), append(r.Given, docs...)
	}
	if r.StickOut, err = newOutput(recipe.StickPath(r.output), r.force); err != nil {
		return err
	}
	if !r.force {
		for i := range files {
			files[i] += ".new"
		}
	}
	outputs, err := newOutputs(r.force, files...)
	if err == nil {
		r.BrandOut, r.ModelOuts = outputs[0], outputs[1:]
	}
	return err
}

func (r *rescueRun) run(ctx context.Context) error {
	maker, err := r.maker(ctx, r.recipeOptions)
	if err == nil {
		err = r.readCredentials(&r.user)
	}
	if err != nil {
		return err
	}
	r.User = r.user.User
	done, err := maker.Rescue(r.Rescue)
	if err == nil {
		err = r.writeWithKeys(maker, slices.Concat([]*recipe.Output{r.BrandOut}, r.ModelOuts, []*recipe.Output{r.StickOut})...)
	}
	if err != nil {
		return err
	}
	r.notef("the key %s is revoked, and %s takes its place", fault.Quote(done.Revocation.Text("name")), fault.Quote(done.NewKey.Text("name")))
	r.describeStick(r.User, done.User, r.StickOut)
	r.notef("")
	r.notef("Still to do:")
	r.notef("- Take the stick to every device. Until then, the leaked key works there.")
	if !r.force {
		r.notef("- Put each file that ends in .new in the place of the old one.")
	}
	r.notef("- Sign again all else that the leaked key signed: other models (give each to")
	r.notef("  this command), serials, other users, validation sets, validations, repairs.")
	r.notef("  On a rescued device, assertd audit lists them.")
	r.notef("- Reinstall a device on which a thief had root, if you can.")
	r.notef("- Take the root key offline again.")
	return nil
}
