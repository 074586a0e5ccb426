package cli

import (
	"bytes"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/assertd/assertd/internal/fault"
)

const columnGap = 2

// noVerdicts is the verdict column of a table that has none.
const noVerdicts = -1

// printTable writes rows in aligned columns. On a terminal, the last cell of a row wraps within its column.
func (a *app) printTable(rows [][]string) { a.printVerdicts(rows, noVerdicts) }

// printVerdicts is printTable for rows that have a verdict in one column, which a terminal shows in colour.
func (a *app) printVerdicts(rows [][]string, column int) {
	rows = printableRows(rows)
	if !a.out.terminal() {
		a.write(tabulate(rows))
		return
	}
	a.printAligned(rows, column)
}

// printAligned takes cells that are printable already, and gives each column one width from top to bottom.
func (a *app) printAligned(rows [][]string, column int) {
	var (
		text   bytes.Buffer
		widths = columnWidths(rows)
	)
	for _, row := range rows {
		margin := 0
		for i, cell := range row {
			shown := cell
			if i == len(row)-1 {
				shown = strings.Join(a.out.wrap(cell, margin), "\n"+strings.Repeat(" ", margin))
			}
			if word := strings.TrimLeft(shown, " "); i == column {
				shown = strings.TrimSuffix(shown, word) + a.out.paint(word)
			}
			text.WriteString(shown)
			if i < len(row)-1 {
				text.WriteString(strings.Repeat(" ", widths[i]-cells(cell)+columnGap))
				margin += widths[i] + columnGap
			}
		}
		text.WriteString("\n")
		a.writeIfFull(&text)
	}
	a.write(text.Bytes())
}

// printableRows escapes every cell, and drops the empty ones that end a row.
func printableRows(rows [][]string) [][]string {
	safe := make([][]string, len(rows))
	for n, row := range rows {
		for len(row) > 0 && row[len(row)-1] == "" {
			row = row[:len(row)-1]
		}
		safe[n] = slices.Clone(row)
		for i, cell := range row {
			safe[n][i] = fault.Printable(cell)
		}
	}
	return safe
}

func tabulate(rows [][]string) []byte {
	var buf bytes.Buffer
	table := tabwriter.NewWriter(&buf, 0, 0, columnGap, ' ', 0)
	for _, row := range rows {
		_, _ = table.Write([]byte(strings.Join(row, "\t") + "\n")) // a Buffer never fails
	}
	_ = table.Flush()
	return buf.Bytes()
}

// columnWidths leaves out the last cell of each row, which has nothing to push aside.
func columnWidths(rows [][]string) (widths []int) {
	for _, row := range rows {
		for i := range len(row) - 1 {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], cells(row[i]))
		}
	}
	return widths
}

// overflow returns by how many columns a table is too wide for a terminal, given that its last column can wrap.
func (s screen) overflow(rows [][]string) int {
	const wrapped = 24
	if !s.terminal() {
		return 0
	}
	total := 0
	for _, row := range rows {
		total = max(total, min(cells(row[len(row)-1]), wrapped))
	}
	for _, w := range columnWidths(rows) {
		total += w + columnGap
	}
	return total - s.columns
}

// squeeze cuts the widest columns of a table, but never the last, until it fits a terminal.
func (s screen) squeeze(rows [][]string) {
	const narrowest = 10 // a short id stays whole
	widths, excess := columnWidths(rows), s.overflow(rows)
	if len(widths) == 0 || excess <= 0 {
		return
	}
	for ; excess > 0 && slices.Max(widths) > narrowest; excess-- {
		widths[slices.Index(widths, slices.Max(widths))]--
	}
	for _, row := range rows {
		for i, cell := range row[:len(row)-1] {
			if cells(cell) > widths[i] {
				kept := []rune(cell)
				for kept = kept[:min(len(kept), widths[i])]; cells(string(kept)) >= widths[i]; {
					kept = kept[:len(kept)-1]
				}
				row[i] = string(kept) + "…"
			}
		}
	}
}
