package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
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
	if a.json {
		a.printJSONList(jsonOf(rows))
	} else {
		a.printRows(s.typ, rows, "")
	}
	if len(rows) == 0 {
		a.sayWhy(cmd, s)
	}
	return nil
}

func (a *app) listAll(ctx context.Context) error {
	const firstRows = 10
	var all []listRow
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
		if a.out.terminal() && len(rows) > firstRows {
			a.printRows(t, rows[:firstRows], "  ")
			a.printf("  and %d more: assertd list %s", len(rows)-firstRows, t.Name)
		} else {
			a.printRows(t, rows, "  ")
		}
	}
	if a.json {
		a.printJSONList(jsonOf(all))
	}
	return nil
}

// listRow is no more of a row than will be printed, since there can be 100,000.
type listRow struct {
	cells []string
	json  json.RawMessage
}

func jsonOf(rows []listRow) []json.RawMessage {
	all := make([]json.RawMessage, len(rows))
	for i, row := range rows {
		all[i] = row.json
	}
	return all
}

// rows sorts here, since the daemon never holds them all.
func (a *app) rows(ctx context.Context, s selector) (rows []listRow, err error) {
	columns := browse.Columns(s.typ)
	err = a.client().List(ctx, s.typ.Name, s.filter, func(row browse.Row) {
		kept := listRow{cells: browse.InOrder(columns, row.Cells)}
		if a.json {
			kept.json, _ = json.Marshal(row) // it came from JSON
		}
		rows = append(rows, kept)
	})
	slices.SortFunc(rows, func(x, y listRow) int { return slices.CompareFunc(x.cells, y.cells, browse.Compare) })
	return rows, err
}

func (a *app) printRows(t *schema.Type, rows []listRow, indent string) {
	table := make([][]string, len(rows))
	for i, row := range rows {
		table[i] = row.cells
	}
	a.printColumns(browse.Columns(t), table, indent)
}

// printColumns writes rows under their titles, and nothing if there are none. It changes the rows.
func (a *app) printColumns(titles []string, rows [][]string, indent string) {
	if len(rows) == 0 {
		return
	}
	for _, row := range rows {
		for i, cell := range row {
			row[i] = a.out.shorten(fault.Printable(cmp.Or(cell, "-")))
		}
	}
	table := append([][]string{nil}, rows...)
	for _, title := range titles {
		table[0] = append(table[0], strings.ToUpper(title))
	}
	for _, row := range table {
		row[0] = indent + row[0]
	}
	// A name that is cut cannot be typed back, so details give way first.
	for i := slices.Index(titles, browse.SignerColumn) - 1; i >= browse.NamingColumns && a.out.overflow(table) > 0; i-- {
		for n, row := range table {
			table[n] = slices.Delete(row, i, i+1)
		}
	}
	a.out.squeeze(table)
	a.printAligned(table, slices.Index(table[0], strings.ToUpper(browse.StandingColumn)))
}
