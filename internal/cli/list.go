package cli

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
)

func (a *app) listCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "list [TYPE [HEADER=VALUE...]]",
		Short: "List assertions, a row each, with names in place of ids",
		Long: `Prints a row for each match, with columns that suit the type, who signed it and
its standing. With no type it lists every type, and on a terminal only the first
rows of each. No match is a success. Only admins see system-user assertions.

An id may be given in the short form that a terminal shows. The columns are for
people and may change; scripts should use --json, or known.`,
		Example: `  assertd list
  assertd list snap-declaration
  assertd list account-key account-id=canonical
  assertd list snap-revision snap-id=3wdHCAVy`,
		ValidArgsFunction: a.completeSelector,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return a.listAll(cmd.Context())
			}
			s, err := parseShortSelector(args)
			if err != nil {
				return err
			}
			return a.list(cmd, s)
		},
	})
}

func (a *app) list(cmd *cobra.Command, s selector) error {
	ctx := cmd.Context()
	rows, err := a.rows(ctx, s)
	if err == nil && len(rows) == 0 {
		var expanded bool
		if expanded, err = a.expandIDs(ctx, s); expanded {
			rows, err = a.rows(ctx, s)
		}
	}
	if err != nil {
		return err
	}
	a.report(rows, func() { a.printRows(s.typ, rows, "") })
	if len(rows) == 0 {
		a.sayWhy(cmd, s)
	}
	return nil
}

func (a *app) listAll(ctx context.Context) error {
	const glimpse = 10
	all := []browse.Row{}
	for _, t := range schema.Types() {
		rows, err := a.rows(ctx, selector{typ: t})
		if err != nil && (!t.Secret || !fault.Is(err, fault.NoPermission)) {
			return err
		}
		if all = append(all, rows...); a.json || len(rows) == 0 {
			continue
		}
		if len(all) > len(rows) {
			a.printf("")
		}
		a.printf("%s (%d)", t.Name, len(rows))
		if a.out.terminal() && len(rows) > glimpse {
			a.printRows(t, rows[:glimpse], "  ")
			a.printf("  and %d more: assertd list %s", len(rows)-glimpse, t.Name)
		} else {
			a.printRows(t, rows, "  ")
		}
	}
	a.report(all, func() {})
	return nil
}

// rows sorts here, since the daemon never holds them all.
func (a *app) rows(ctx context.Context, s selector) ([]browse.Row, error) {
	rows, err := client.Get[[]browse.Row](ctx, a.client(), "/v2/assertd/list/"+s.typ.Name, s.filter)
	columns := browse.Columns(s.typ)
	slices.SortStableFunc(rows, func(x, y browse.Row) int { return browse.Compare(columns, x.Cells, y.Cells) })
	return rows, err
}

func (a *app) printRows(t *schema.Type, rows []browse.Row, indent string) {
	table := make([]map[string]string, len(rows))
	for i, row := range rows {
		table[i] = row.Cells
	}
	a.printColumns(browse.Columns(t), table, indent)
}

// printColumns writes rows under their titles, and nothing if there are none. An empty cell is a dash.
func (a *app) printColumns(titles []string, rows []map[string]string, indent string) {
	if len(rows) == 0 {
		return
	}
	table := make([][]string, 1+len(rows))
	for _, title := range titles {
		table[0] = append(table[0], strings.ToUpper(title))
		for n, row := range rows {
			table[1+n] = append(table[1+n], a.out.shorten(fault.Printable(cmp.Or(row[title], "-"))))
		}
	}
	for _, row := range table {
		row[0] = indent + row[0]
	}
	a.out.squeeze(table)
	a.printVerdicts(table, slices.Index(titles, browse.StandingColumn))
}
