package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/recipe"
	"github.com/assertd/assertd/internal/fault"
)

type serialOptions struct {
	recipeOptions
	brand, number, replaces string
}

func (a *app) newSerialCommand() *cobra.Command {
	var o serialOptions
	cmd := &cobra.Command{
		Use:   "serial REQUEST --brand FILE",
		Short: "Sign a serial for a device's request",
		Long: `Checks the output of "device request", and signs a serial that binds the serial
number to the key in it. Anyone can make a request, so sign only one that you know
to come from the device. The result is for "device register".

If the number is known to belong to another key, it refuses, unless --replaces
gives that old serial. The new one then has a higher revision, and takes its place.`,
		Example: `  assertd new serial A1234.request --brand acme.brand
  assertd new serial A1234.request --brand acme.brand \
      --replaces A1234.serial --force`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.newSerial(cmd.Context(), args[0], o)
		},
	}
	o.addFlags(cmd, "write to `FILE`; \"-\" is standard output (default SERIAL.serial)")
	cmd.Flags().StringVar(&o.brand, "brand", "", "the brand's chain, in `FILE`")
	cmd.Flags().StringVar(&o.number, "serial", "", "give the serial number `S` (default: the one that the device proposes)")
	cmd.Flags().StringVar(&o.replaces, "replaces", "", "replace the key of the serial in `FILE`")
	requireFlags(cmd, "brand")
	return cmd
}

func (a *app) newSerial(ctx context.Context, requestFile string, o serialOptions) error {
	order, err := a.readSerialOrder(requestFile, o)
	if err != nil {
		return err
	}
	brand, err := a.readDocs(o.brand)
	if err != nil {
		return err
	}
	if o.output == "" && order.FileName() == "" {
		return fault.Usage("the serial number %s makes no good file name", fault.Quote(order.Number)).Next("name the file with -o")
	}
	out, err := newOutput(cmp.Or(o.output, order.FileName()), o.force)
	if err != nil {
		return err
	}
	maker, err := a.maker(ctx, o.recipeOptions)
	if err != nil {
		return err
	}
	if err := maker.Serial(order, brand, out); err != nil {
		return err
	}
	a.notef("signed %v for the key %s", order.Ref, order.Key.ID())
	return a.writeOutputs(recipe.Write, out)
}

func (a *app) readSerialOrder(requestFile string, o serialOptions) (*recipe.SerialOrder, error) {
	sent, err := a.readBundle([]string{requestFile})
	if err != nil {
		return nil, err
	}
	old, err := a.readDocs(o.replaces)
	if err != nil {
		return nil, err
	}
	return recipe.NewSerialOrder(sent.Docs, o.number, old)
}
