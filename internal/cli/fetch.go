package cli

import (
	"context"
	"io/fs"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/snapstore/fetch"
)

func (a *app) fetchCommand() *cobra.Command {
	var (
		store  storeOptions
		output string
	)
	cmd := &cobra.Command{
		Use:   "fetch TYPE HEADER=VALUE...",
		Short: "Get an assertion and its chain from the store",
		Long: `Gets one assertion, with whatever the database lacks of its chain, and adds them as
one batch. A store cannot search, so give every index header of the type. series
defaults to 16 and a sequence to the latest, and a snap-declaration can be named by
its snap-name. Only admins may add.

With -o it stores nothing, and writes a verified bundle that stands alone. That
needs no daemon: the roots are those of --trust, else the daemon's if one answers,
else the built-in ones.

` + storeHelp,
		Example: `  sudo assertd fetch snap-declaration snap-name=firefox
  sudo assertd fetch validation-set account-id=acme name=base \
      --store-url http://10.0.0.1:8741
  assertd fetch -o uc.model model brand-id=canonical model=ubuntu-core-24-amd64`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completeSelector,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := parseSelector(args)
			switch {
			case err != nil:
				return err
			case output == "-" && a.json:
				return fault.Usage("-o - and --json both need standard output").Next("give -o a file")
			case output != "":
				return a.fetchToFile(cmd.Context(), store, s, output)
			case len(store.trusted) > 0:
				return fault.Usage("--trust needs -o: what is added is verified against the daemon's roots").Next("give --trust to assertd serve")
			}
			return a.fetch(cmd.Context(), store, s)
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the bundle to `FILE` (\"-\" is standard output), and store nothing")
	store.addFlags(cmd)
	trustFlag(cmd, &store.trusted)
	return a.reporting(cmd)
}

func (a *app) fetch(ctx context.Context, o storeOptions, s selector) error {
	store, err := a.openToAdd(ctx, o)
	if err != nil {
		return err
	}
	doc, err := askFor(ctx, store, s)
	if err != nil {
		return err
	}
	report, err := store.Add(ctx, a.client(), doc)
	if err == nil {
		a.report(report, func() { a.printReport(report) })
	}
	return err
}

func (a *app) fetchToFile(ctx context.Context, o storeOptions, s selector, path string) error {
	store, verifier, err := a.openVerified(ctx, o)
	if err != nil {
		return err
	}
	doc, err := askFor(ctx, store, s)
	if err != nil {
		return err
	}
	docs, _, err := store.Standalone(ctx, verifier, doc)
	if err != nil {
		return err
	}
	if path == "-" {
		a.write(bundle.Encode(docs))
		return nil
	}
	mode := fs.FileMode(0o644)
	if doc.Type.Secret {
		mode = 0o600
	}
	if err := durable.Write(path, mode, durable.Bytes(bundle.Encode(docs))); err != nil {
		return outputError(err)
	}
	a.report(struct {
		File       string   `json:"file"`
		Assertions []string `json:"assertions"`
	}{path, labels(docs)}, func() { a.printf("wrote %s: %s, verified", path, fault.Count(len(docs), "assertion")) })
	return nil
}

func labels(docs []*schema.Doc) []string {
	names := make([]string, len(docs))
	for i, doc := range docs {
		names[i] = doc.Label()
	}
	return names
}

// askFor gets the one assertion that a selector names. Headers beyond the index must match it too.
func askFor(ctx context.Context, store *fetch.Client, s selector) (*schema.Doc, error) {
	index := map[string]string{"series": schema.Series}
	maps.Copy(index, s.filter)
	if _, byID := index["snap-id"]; !byID && s.typ.Name == "snap-declaration" && index["snap-name"] != "" {
		id, err := store.SnapID(ctx, index["snap-name"])
		if err != nil {
			return nil, err
		}
		index["snap-id"] = id
	}
	ref, err := fetch.RefFor(s.typ, index)
	if err != nil {
		return nil, err
	}
	doc, err := store.Assertion(ctx, ref)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(s.filter)) {
		if want := s.filter[name]; !slices.Contains(s.typ.Index, name) && !doc.Matches(map[string]string{name: want}) {
			return nil, fault.Missing(fault.NotFound, "the store has %v, but not with %s", doc.Ref, fault.Quote(name+"="+want)).With("header", name)
		}
	}
	return doc, nil
}
