package cli

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) aliasesCommand() *cobra.Command {
	var file string
	cmd := &cobra.Command{
		Use:   "aliases SNAP",
		Short: "Show a snap's automatic aliases",
		Long: `Shows the aliases that a snap's declaration makes automatic, each with its app.
It exits with status 1 if there are none.

SNAP is a name, an id, or the path of a snap.yaml, a .snap file or a snap's
directory. With a snap.yaml, aliases whose app is missing or is a service are
dropped, and the older auto-aliases, which name no app, get theirs.`,
		Example: `  assertd aliases lxd
  assertd aliases /snap/lxd/current
  assertd aliases J60k4JY0HppjwOjW8dZdYc8obXKxujRu --snap-yaml snap.yaml`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: firstArgument(a.completeStored("snap-declaration", "snap-name")),
		RunE: func(cmd *cobra.Command, args []string) error {
			snap, err := a.readSnapArg(cmd.Context(), args[0], file)
			if err != nil {
				return err
			}
			q := policy.AliasesQuestion{Snap: snap.Snap, Manifest: snap.Manifest}
			answer, err := wire.Post[*policy.AliasesAnswer](cmd.Context(), a.client(), "/v2/assertd/aliases", q)
			if err != nil {
				return err
			}
			var rows [][]string
			for _, alias := range answer.Aliases {
				rows = append(rows, []string{alias.Name, "-> " + cmp.Or(alias.Target, "the app that lists it in snap.yaml")})
			}
			for _, alias := range answer.Dropped {
				rows = append(rows, []string{alias.Name, "dropped: " + string(alias.Reason)})
			}
			return a.reportAnswer(answer, answer.Answer, rows)
		},
	}
	cmd.Flags().StringVar(&file, "snap-yaml", "", "the snap's snap.yaml, .snap `FILE` or directory")
	return a.reporting(cmd)
}
