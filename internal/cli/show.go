package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) showCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "show NAME",
		Short: "Show all that is known of a snap, account, model or key",
		Long: `NAME is a snap's name, an account's username, or the name of a model, a key or a
validation set, perhaps after its owner: acme/box. It may also be an id or a
file's digest, whole or in the short form that a terminal shows. If several
things have the name, each is shown.

For a snap it shows the publisher, revisions, aliases and interface rules, and
the validation sets, gates and models that bind it. It exits with status 1 if
nothing has the name. Only admins see system-user assertions.`,
		Example: `  assertd show firefox
  assertd show acme/box
  assertd show BWDEoaqy`,
		Args: cobra.ExactArgs(1),
		ValidArgsFunction: firstArgument(completeFrom(func(ctx context.Context, prefix string) ([]string, error) {
			return a.complete(ctx, browse.Partial{Prefix: prefix})
		})),
		RunE: func(cmd *cobra.Command, args []string) error {
			d, err := wire.Get[*browse.Description](cmd.Context(), a.client(), "/v2/assertd/show", map[string]string{"name": args[0]})
			if err == nil {
				a.report(d, func() { a.printDescription(d) })
			}
			return err
		},
	})
}

// protectDashedID keeps a key's id or a digest from being read as flags: one in 64 starts with a dash.
func protectDashedID(args []string) []string {
	i := slices.IndexFunc(args, func(arg string) bool {
		_, short := browse.IDPrefix(arg)
		return short && arg[0] == '-' && arg[1] != '-'
	})
	if i < 0 || !slices.ContainsFunc(args[:i], takesShortIDs) || slices.Contains(args, "--") {
		return args
	}
	return slices.Concat(args[:i], args[i+1:], []string{"--", args[i]})
}

func takesShortIDs(command string) bool {
	return command == "show" || command == "list" || command == "explain"
}

func (a *app) printDescription(d *browse.Description) {
	for i, subject := range d.Subjects {
		if i > 0 {
			a.printf("")
		}
		a.printSubject(subject)
	}
	if d.Omitted > 0 {
		a.printf("")
		a.printf("not shown: %d more; give the owner too, as in acme/default, or the id", d.Omitted)
	}
}

func (a *app) printSubject(s *browse.Subject) {
	a.printBranch("", "  ", s.Kind+" "+s.Name+" ["+s.Verdict+"]", s.Verdict)
	var facts [][]string
	if s.Standing.Reason != "" {
		facts = append(facts, []string{"  because", a.out.shorten(s.Standing.Reason)})
	}
	for _, fact := range s.Facts {
		facts = append(facts, []string{"  " + fact.Name, fact.Value})
	}
	var empty []string
	for _, section := range s.Sections {
		if section.Count == 0 {
			empty = append(empty, section.Title)
		}
	}
	if len(empty) > 0 {
		facts = append(facts, []string{"  has no", strings.Join(empty, ", ")})
	}
	a.printTable(facts)
	for _, section := range s.Sections {
		if section.Count == 0 {
			continue
		}
		a.printf("")
		a.printf("  %s:", section.Title)
		var rows [][]string
		for _, cells := range section.Rows {
			rows = append(rows, browse.InOrder(section.Columns, cells))
		}
		a.printColumns(section.Columns, rows, "    ")
		if more := section.Count - len(section.Rows); more > 0 {
			a.printf("    and %d more", more)
		}
	}
}
