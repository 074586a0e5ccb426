package main

import (
	"fmt"
	"os"
	"text/tabwriter"
)

// table collects the results. A reference of 0 means that there was no peer to measure.
type table struct {
	rows    [][6]string
	figures []figure // of each row
}

// figure is what was measured for a row. Less is better.
type figure struct {
	value float64
	unit  string
}

func (t *table) add(value float64, unit string, row [6]string) {
	t.rows, t.figures = append(t.rows, row), append(t.figures, figure{value, unit})
}

func amount(v float64, unit string) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f %s", v, unit)
	}
	return fmt.Sprintf("%.3g %s", v, unit)
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

func (t *table) note(work string, v float64, unit string) {
	t.add(v, unit, [6]string{work, amount(v, unit)})
}

func (t *table) faster(work string, ours, snapd, goal float64) {
	if snapd == 0 {
		t.note(work, ours, "ms")
		return
	}
	t.add(ours, "ms", [6]string{work, amount(ours, "ms"), "snapd " + amount(snapd, "ms"),
		amount(snapd/ours, "× faster"), fmt.Sprintf("%g × faster", goal), verdict(snapd/ours >= goal)})
}

func (t *table) within(work, unit string, ours float64, name string, reference, goal float64) {
	if reference == 0 {
		t.note(work, ours, unit)
		return
	}
	t.add(ours, unit, [6]string{work, amount(ours, unit), name + " " + amount(reference, unit),
		fmt.Sprintf("%.2f ×", ours/reference), fmt.Sprintf("at most %g ×", goal), verdict(ours/reference <= goal)})
}

func (t *table) atMost(work string, ours, snapd, goal float64) {
	row := [6]string{work, amount(ours, "MB"), "", "", "at most " + amount(goal, "MB"), verdict(ours <= goal)}
	if snapd > 0 {
		row[2], row[3] = "snapd "+amount(snapd, "MB"), fmt.Sprintf("%.2f ×", ours/snapd)
	}
	t.add(ours, "MB", row)
}

// cost is a row for an input that nobody vouches for, whose goals grow with its size.
func (t *table) cost(work string, size int, u usage) {
	mib := float64(size) / (1 << 20)
	memory, seconds := 80+6*mib, 1+mib
	t.add(u.peak, "MB", [6]string{work, amount(u.peak, "MB") + ", " + amount(u.cpu, "s"), "", "",
		"at most " + amount(memory, "MB") + ", " + amount(seconds, "s"), verdict(u.peak <= memory && u.cpu <= seconds)})
}

// compare prints each figure beside that of another build, which has measured the same rows.
func (t *table) compare(other *table) {
	var both table
	for i, f := range t.figures {
		both.within(t.rows[i][0], f.unit, f.value, "before", other.figures[i].value, 1.1)
	}
	fmt.Println()
	both.print()
}

// print writes Markdown. docs/benchmarks.md takes the figures, and leaves the goals here.
func (t *table) print() {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 1, ' ', 0)
	head := [][6]string{{"Work", "assertd", "Against", "Ratio", "Goal", ""}, {"---", "---", "---", "---", "---", "---"}}
	for _, row := range append(head, t.rows...) {
		for _, cell := range row {
			must(fmt.Fprintf(w, "| %s\t", cell))
		}
		must(fmt.Fprintln(w, "|"))
	}
	check(w.Flush())
}
