package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) exportCommand() *cobra.Command {
	var (
		all      bool
		snap     string
		revision revisionValue
	)
	cmd := &cobra.Command{
		Use:   "export {TYPE [HEADER=VALUE...] | --snap SNAP | --all}",
		Short: "Print assertions with all that they need, as a bundle that stands alone",
		Long: `Prints the matches with their prerequisites and keys, byte for byte, each after all
that it needs. assertd ack and snap ack take the result on a device that has the
same roots and nothing else; built-in assertions are not included.

With --snap, the bundle vouches for that snap's files and their components. A
model brings the validation sets that it lists; any that are not stored are
named on standard error.

A receiver refuses a whole bundle for one member that is revoked or whose key has
expired. Such members are left out and named on standard error; if that leaves no
match, the exit status is 1. Only admins get system-user assertions.`,
		Example: `  assertd export --snap firefox --revision 6042 >firefox_6042.assert
  assertd export model brand-id=acme model=box >box.assert
  sudo assertd export system-user username=jo >/media/stick/auto-import.assert
  sudo assertd export --all >everything.assert`,
		ValidArgsFunction: a.completeSelector,
		RunE: func(cmd *cobra.Command, args []string) error {
			bySnap := cmd.Flags().Changed("snap")
			switch {
			case revision != 0 && !bySnap:
				return fault.Usage("--revision goes with --snap").Next("name the snap too: --snap NAME")
			case bySnap && !all && len(args) == 0:
				params := map[string]string{"name": snap}
				if revision != 0 {
					params["revision"] = revision.String()
				}
				return a.export(cmd.Context(), "/v2/assertd/export-snap", params)
			case bySnap || all == (len(args) > 0):
				return fault.Usage("give either a type, with any headers, or --snap, or --all").Next("see %s --help", cmd.CommandPath())
			case all:
				return a.export(cmd.Context(), "/v2/assertd/export", nil)
			}
			s, err := parseSelector(args)
			if err != nil {
				return err
			}
			return a.withReason(cmd, s, a.export(cmd.Context(), "/v2/assertd/export/"+s.typ.Name, s.filter))
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "export everything that is stored")
	cmd.Flags().StringVar(&snap, "snap", "", "export what vouches for this `SNAP` (a name or id)")
	cmd.Flags().Var(&revision, "revision", "with --snap, only this `REVISION` (default all that are stored)")
	// These fail only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc("snap", a.completeStored("snap-declaration", "snap-name"))
	_ = cmd.RegisterFlagCompletionFunc("revision", cobra.NoFileCompletions)
	return a.reporting(cmd)
}

func (a *app) export(ctx context.Context, path string, params map[string]string) error {
	var text strings.Builder
	out := a.stdout
	if a.json {
		out = &text
	}
	exported, err := a.client().Export(ctx, out, path, params)
	if err != nil {
		return outputError(err)
	}
	printProblems(a.notef, "left out", exported.LeftOut)
	if a.json {
		a.printJSON(struct {
			*wire.Exported
			Bundle string `json:"bundle"`
		}{exported, text.String()})
	}
	return nil
}
