package cli

import (
	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/wire"
)

func (a *app) forgetCommand() *cobra.Command {
	var request wire.ForgetRequest
	cmd := &cobra.Command{
		Use:   "forget TYPE [HEADER=VALUE...]",
		Short: "Delete a stored assertion that nothing needs",
		Long: `Deletes the one assertion that matches or, with --all, every match: all or none.
It refuses while a stored assertion or the device's identity needs a match, and
names what does. Built-in assertions cannot be forgotten.

The revision is remembered. It can be added again, and so can a later one, but an
earlier one cannot: forgetting a revocation does not bring the key back. Admins only.`,
		Example: `  sudo assertd forget system-user email=jo@example.com
  sudo assertd forget --all --dry-run snap-revision \
      snap-id=3wdHCAVyZEmYsCMFDE9qt92UV8rC8Wdk`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completeSelector,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := parseSelector(args)
			if err != nil {
				return err
			}
			request.Type, request.Headers = s.typ.Name, s.filter
			result, err := wire.Post[*wire.ForgetResult](cmd.Context(), a.client(), "/v2/assertd/forget", request)
			if err == nil {
				a.report(result, func() { a.printForgetting(result) })
			}
			return a.withReason(cmd, s, err)
		},
	}
	cmd.Flags().BoolVar(&request.All, "all", false, "forget every match, if there are several")
	cmd.Flags().BoolVar(&request.DryRun, "dry-run", false, "say what would be forgotten, and change nothing")
	return a.reporting(cmd)
}

func (a *app) printForgetting(result *wire.ForgetResult) {
	verb := "forgot"
	if result.DryRun {
		verb = "would forget"
	}
	for _, gone := range result.Forgotten {
		if gone.Revision > 0 {
			a.printf("%s %s; revisions below %d stay out", verb, gone.Assertion, gone.Revision)
		} else {
			a.printf("%s %s", verb, gone.Assertion)
		}
	}
}
