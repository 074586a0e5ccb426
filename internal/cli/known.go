package cli

import (
	"context"
	"encoding/json"
	"maps"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/snapstore/fetch"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) knownCommand() *cobra.Command {
	var (
		require, fromStore bool
		store              storeOptions
	)
	cmd := &cobra.Command{
		Use:   "known TYPE [HEADER=VALUE...]",
		Short: "Print the stored assertions that match, as they were signed",
		Long: `Prints the assertions of a type whose headers have exactly the given values, byte
for byte as they were added. No match prints nothing and is a success, unless
--require is given; on a terminal it says why. Only admins see system-user
assertions. For something easier to read, use list or show.

With --remote it asks the store instead, for the one assertion that the index
headers name, as fetch does. It verifies the answer up to a root, and stores
nothing. That needs neither a daemon nor an admin.`,
		Example: `  assertd known snap-declaration snap-name=firefox
  assertd known --json account-key account-id=canonical
  assertd known --require model brand-id=acme >/dev/null && echo present
  assertd known --remote model brand-id=canonical model=ubuntu-core-24-amd64`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completeSelector,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := parseSelector(args)
			if err != nil {
				return err
			}
			var count int
			switch {
			case fromStore:
				count, err = a.printRemote(cmd.Context(), store, s)
			case store.url != "" || store.name != "" || len(store.trusted) > 0:
				err = fault.Usage("--store-url, --store and --trust are for asking a store").Next("add --remote")
			default:
				if count, err = a.printKnown(cmd.Context(), s); err == nil && count == 0 {
					a.sayWhy(cmd, s)
				}
			}
			if err == nil && count == 0 && require {
				a.printError(fault.Missing(fault.NotFound, "nothing matches %s", strings.Join(args, " ")))
				return errNo
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&require, "require", false, "exit with status 1 if nothing matches")
	cmd.Flags().BoolVar(&fromStore, "remote", false, "ask the store, and verify its answer")
	store.addFlags(cmd)
	trustFlag(cmd, &store.trusted)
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
	params := maps.Clone(s.filter)
	params["json"] = "true"
	found, err := wire.Get[[]json.RawMessage](ctx, a.client(), path, params)
	if err == nil {
		a.printJSONList(found)
	}
	return len(found), err
}

func (a *app) printRemote(ctx context.Context, o storeOptions, s selector) (int, error) {
	store, verifier, err := a.openVerified(ctx, o)
	if err != nil {
		return 0, err
	}
	type described struct {
		Headers assertion.Map `json:"headers"`
		Body    string        `json:"body,omitempty"`
	}
	doc, err := askFor(ctx, store, s)
	if fault.Is(err, fault.NotFound) || fault.Is(err, fetch.NoSuchSnap) {
		a.report([]described{}, func() {})
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	_, view, err := store.Standalone(ctx, verifier, doc)
	if err != nil {
		return 0, err
	}
	doc = view.Get(doc.Ref)
	a.report([]described{{doc.Headers, string(doc.Body())}}, func() { a.write(doc.Bytes()) })
	return 1, nil
}
