package snapfile

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
)

// The columns of snap list.
const (
	nameColumn = iota
	versionColumn
	revisionColumn
	channelColumn
	publisherColumn
	notesColumn
	allColumns
)

// table is what the heading says of the rows below it.
type table struct {
	headed   bool
	revision int
	// whole means that the heading has every column, so that each row must too.
	whole bool
}

func parseTable(text []byte) (rows []Listed, _ *fault.Error) {
	t, number, saysNone := table{revision: revisionColumn}, 0, false
	for line := range strings.Lines(string(text)) {
		number++
		switch cells := strings.Fields(line); {
		case len(cells) == 0:
		case strings.HasPrefix(strings.Join(cells, " "), "No snaps are installed") && !slices.ContainsFunc(cells, validRevision):
			saysNone = true
		case len(rows) == 0 && !t.headed && t.readHeading(cells):
		default:
			row, problem := t.row(cells)
			if problem != nil {
				problem.Line = number
				return nil, problem
			}
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 && !saysNone {
		return nil, badList("no snap follows its first line").
			Next("give the whole output of %s; for a device with no snaps, give []", inEnglish)
	}
	return rows, nil
}

func (t *table) readHeading(cells []string) bool {
	// A number means that a row has run into the line.
	if slices.ContainsFunc(cells, validRevision) || strings.HasSuffix(cells[nameColumn], ":") {
		return false
	}
	if at := slices.Index(cells, "Rev"); cells[nameColumn] == "Name" && at > 0 {
		t.headed, t.revision, t.whole = true, at, at == revisionColumn && len(cells) == allColumns
	} else if !validName(cells[nameColumn]) && len(cells) >= allColumns {
		// The heading may be translated, but then the columns are the usual ones.
		t.headed, t.whole = true, true
	}
	return t.headed
}

func (t *table) row(cells []string) (Listed, *fault.Error) {
	line := fault.Quote(strings.Join(cells, " "))
	if len(cells) == allColumns-1 && t.revision == revisionColumn && slices.Contains(strings.Split(cells[len(cells)-1], ","), "broken") {
		cells = slices.Insert(cells, versionColumn, "-") // older releases leave a broken snap's version blank
	}
	switch {
	case cells[nameColumn] == "error:":
		return Listed{}, badList("it holds the error %s", line).Next("mend what made snap list fail, and run it again")
	case len(cells) <= t.revision || !validName(cells[nameColumn]) || !validRevision(cells[t.revision]):
		return Listed{}, badList("%s does not have a snap's name in column 1 and a revision in column %d", line, t.revision+1)
	case t.whole && len(cells) < allColumns:
		return Listed{}, badList("%s has %d of the %d columns, so the list may be cut off or wrapped", line, len(cells), allColumns)
	case slices.ContainsFunc(cells[min(len(cells), max(t.revision+1, notesColumn)):], validRevision):
		return Listed{}, badList("%s seems to be several rows on one line", line)
	}
	var row Listed
	row.Name, row.Revision = cells[nameColumn], cells[t.revision]
	notes := cells[len(cells)-1]
	if t.revision == revisionColumn && len(cells) >= allColumns {
		row.Version, row.Channel = unlessDash(cells[versionColumn]), unlessDash(cells[channelColumn])
		row.Publisher = publisherIn(unlessDash(cells[publisherColumn]))
		notes = strings.Join(cells[notesColumn:], " ") // a translated note may have spaces
	}
	for note := range strings.SplitSeq(notes, ",") {
		row.readNote(note)
	}
	return row, nil
}

func unlessDash(cell string) string {
	if cell == "-" || cell == "–" {
		return ""
	}
	return cell
}

func publisherIn(cell string) Publisher {
	name := strings.TrimRight(cell, "*✓✪")
	validation := map[string]string{"**": "verified", "✓": "verified", "*": "starred", "✪": "starred"}[cell[len(name):]]
	return Publisher{Username: name, DisplayName: name, Validation: validation}
}

func (row *Listed) readNote(note string) {
	switch note {
	case "disabled":
		row.Disabled = true
	case "ignore-validation":
		row.IgnoreValidation = true
	case "classic", "devmode":
		row.Confinement = note
	case "base", "gadget", "kernel", "snapd":
		row.Type = note
	case "core":
		row.Type = "os"
	}
	// The table only counts components: components[1/3] is one installed out of three, and components[3] is none.
	if _, counts, counted := strings.Cut(note, "["); counted {
		total, closed := strings.CutSuffix(counts, "]")
		none := closed && header.Positive.Valid(total) || strings.HasPrefix(counts, "0/")
		row.UnlistedComponents = row.UnlistedComponents || !none
	}
}
