package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) explainCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "explain TYPE [HEADER=VALUE...]",
		Short: "Show why an assertion is trusted: its chain to the root, as a tree",
		Long: `Draws each match with its signing key and prerequisites, and theirs in turn, down
to the roots. Each key has its owner, name and validity, and each link its
standing; one that does not stand is in capitals, with the reason.

It exits with status 1 if nothing matches, or if any link does not stand. A key
that merely expired after it signed does not count against what it signed.

A terminal shows long ids in a short form, which explain, list and show take.`,
		Example: `  assertd explain snap-declaration snap-name=firefox
  assertd explain --json model brand-id=acme
  assertd explain account-key public-key-sha3-384=BWDEoaqy`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completeSelector,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := parseShortSelector(args)
			if err != nil {
				return err
			}
			explanation, err := a.explain(cmd.Context(), s)
			if err != nil {
				return a.withReason(cmd, s, err)
			}
			if a.report(explanation, func() { a.printTrees(explanation) }); !explanation.OK {
				return errNo
			}
			return nil
		},
	})
}

func (a *app) explain(ctx context.Context, s selector) (*trust.Explanation, error) {
	path := "/v2/assertd/explain/" + s.typ.Name
	explanation, noMatch := wire.Get[*trust.Explanation](ctx, a.client(), path, s.filter)
	if !fault.Is(noMatch, fault.NotFound) {
		return explanation, noMatch
	}
	if expanded, err := a.expandIDs(ctx, s); !expanded {
		return nil, cmp.Or(err, noMatch)
	}
	return wire.Get[*trust.Explanation](ctx, a.client(), path, s.filter)
}
