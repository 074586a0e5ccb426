package cli

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/fault"
)

func (a *app) knownCommand() *cobra.Command {
	var require bool
	cmd := &cobra.Command{
		Use:   "known TYPE [HEADER=VALUE...]",
		Short: "Show the stored assertions that match",
		Long: `Prints the assertions of a type whose headers have exactly the given values, byte
for byte as they were added. No match prints nothing and is a success, unless
--require is given. Only admins see system-user assertions.`,
		Example: `  assertd known snap-declaration snap-name=firefox
  assertd known --json account-key account-id=canonical
  assertd known --require model brand-id=acme >/dev/null && echo present`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: completeType,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := parseSelector(args)
			if err != nil {
				return err
			}
			count, err := a.printKnown(cmd.Context(), s)
			if err == nil && count == 0 && require {
				a.printError(fault.Missing(fault.NotFound, "nothing matches %s", strings.Join(args, " ")))
				return errNo
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&require, "require", false, "exit with status 1 if nothing matches")
	return a.reporting(cmd)
}

func (a *app) printKnown(ctx context.Context, s selector) (int, error) {
	path := "/v2/assertions/" + s.typ.Name
	if !a.json {
		count, err := a.client().Copy(ctx, a.stdout, path, s.filter)
		if err != nil {
			return 0, outputError(err)
		}
		return count, nil
	}
	s.filter["json"] = "true"
	found, err := client.Get[[]json.RawMessage](ctx, a.client(), path, s.filter)
	if err == nil {
		a.printJSON(found)
	}
	return len(found), err
}
