package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/trust"
)

func (a *app) explainCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "explain TYPE [HEADER=VALUE...]",
		Short: "Show why an assertion is trusted: its chain to the root, as a tree",
		Long: `Draws each match with its signing key and prerequisites, and theirs in turn, down
to the roots. Each key has its owner, name and validity, and each link its
standing; one that does not stand is in capitals, with the reason.

It exits with status 1 if nothing matches, or if any link does not stand. A key
that merely expired after it signed does not count against what it signed.`,
		Example: `  assertd explain snap-declaration snap-name=firefox
  assertd explain --json model brand-id=acme`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: completeType,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := parseSelector(args)
			if err != nil {
				return err
			}
			explanation, err := client.Get[*trust.Explanation](cmd.Context(), a.client(), "/v2/assertd/explain/"+s.typ.Name, s.filter)
			if err != nil {
				return err
			}
			if a.report(explanation, func() { a.printTrees(explanation) }); !explanation.OK {
				return errNo
			}
			return nil
		},
	})
}
