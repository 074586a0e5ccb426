package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/recipe"
)

func (a *app) newModelCommand() *cobra.Command {
	var (
		o         recipeOptions
		m         recipe.Model
		brandFile string
	)
	cmd := &cobra.Command{
		Use:   "model NAME --brand FILE",
		Short: "Sign a model",
		Long: `Writes NAME.model: the model, and the brand's chain. FILE is the one that "new
brand" wrote, or holds your account and account-key as Canonical's store signed
them. The model is classic unless it is given a gadget and a kernel. For a model
with a list of snaps, as Ubuntu Core 20 and later need, use "sign --chain".`,
		Example: `  assertd new model kiosk --brand acme.brand
  assertd new model gateway --brand acme.brand --gadget pi --kernel pi-kernel \
      --architecture arm64`,
		Args: cobra.ExactArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			m.Name = args[0]
			if err := m.Check(); err != nil {
				return err
			}
			out, err := newOutput(cmp.Or(o.output, m.Name+".model"), o.force)
			if err != nil {
				return err
			}
			chain, err := a.readDocs(brandFile)
			if err != nil {
				return err
			}
			maker, err := a.maker(cmd.Context(), o)
			if err != nil {
				return err
			}
			model, err := maker.Model(m, chain, out)
			if err == nil {
				err = a.writeOutputs(recipe.Write, out)
			}
			if err != nil {
				return err
			}
			system := "classic systems"
			if m.Kernel != "" {
				system = "Ubuntu Core on " + model.Text("architecture")
			}
			a.notef("%s/%s is a model for %s", model.Text("brand-id"), m.Name, system)
			return nil
		},
	}
	o.addFlags(cmd, "write `FILE` (default NAME.model)")
	flags := cmd.Flags()
	flags.StringVar(&brandFile, "brand", "", "take the brand's account and key from `FILE`")
	flags.StringVar(&m.DisplayName, "display-name", "", "call the model `TEXT` where people see it")
	flags.StringVar(&m.Gadget, "gadget", "", "the gadget `SNAP`")
	flags.StringVar(&m.Kernel, "kernel", "", "the kernel `SNAP`")
	flags.StringVar(&m.Base, "base", "", "the base `SNAP`, with --kernel")
	flags.StringVar(&m.Architecture, "architecture", "", "the `ARCH`, such as arm64 (default with --kernel: this machine's)")
	flags.StringVar(&m.Store, "store", "", "the `ID` of the brand's store")
	flags.StringArrayVar(&m.SerialAuthority, "serial-authority", nil, "let `ACCOUNT` sign serials; repeatable")
	flags.StringArrayVar(&m.UserAuthority, "system-user-authority", nil, "let `ACCOUNT` sign users; repeatable")
	requireFlags(cmd, "brand")
	return cmd
}
