package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/fault"
)

func (a *app) exportCommand() *cobra.Command {
	var all bool
	cmd := &cobra.Command{
		Use:   "export {TYPE [HEADER=VALUE...] | --all}",
		Short: "Print assertions with all that they need, as a bundle that stands alone",
		Long: `Prints the matches with their prerequisites and keys, byte for byte, each after all
that it needs. assertd ack and snap ack take the result on a device that has the
same roots and nothing else; built-in assertions are not included.

A receiver refuses a whole bundle for one member that is revoked or whose key has
expired. Such members are left out and named on standard error; if that leaves no
match, the exit status is 1. Only admins get system-user assertions.`,
		Example: `  assertd export snap-revision snap-revision=6042 >firefox.assert
  sudo assertd export system-user email=jo@example.com >/media/stick/auto-import.assert
  sudo assertd export --all >everything.assert`,
		ValidArgsFunction: completeType,
		RunE: func(cmd *cobra.Command, args []string) error {
			if all == (len(args) > 0) {
				return fault.Usage("give either a type, with any headers, or --all").Next("see %s --help", cmd.CommandPath())
			}
			if all {
				return a.export(cmd.Context(), "", nil)
			}
			s, err := parseSelector(args)
			if err != nil {
				return err
			}
			return a.export(cmd.Context(), s.typ.Name, s.filter)
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "export everything that is stored")
	return a.reporting(cmd)
}

func (a *app) export(ctx context.Context, typeName string, filter map[string]string) error {
	var text strings.Builder
	out := a.stdout
	if a.json {
		out = &text
	}
	exported, err := a.client().Export(ctx, out, typeName, filter)
	if err != nil {
		return outputError(err)
	}
	printRemarks(a.notef, "left out", exported.LeftOut)
	if a.json {
		a.printJSON(struct {
			*client.Exported
			Bundle string `json:"bundle"`
		}{exported, text.String()})
	}
	return nil
}
