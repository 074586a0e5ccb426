package snapfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/form"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/repair"
)

// BadList is the kind of a list of installed snaps that cannot be read.
const BadList fault.Kind = "invalid-snap-list"

// listed is one revision of a snap. A list of all revisions has several for each snap.
type listed struct {
	policy.Installed
	inactive bool
}

// ParseList reads the output of snap list, or JSON: a list of snaps, bare or as the "result" or "snaps" of an object.
func ParseList(data []byte) ([]policy.Installed, error) {
	text, _ := repair.Text(data)
	parse := parseTable
	if start := bytes.TrimSpace(text); len(start) > 0 && (start[0] == '[' || start[0] == '{') {
		parse = parseJSON
	}
	rows, err := parse(text)
	if err != nil {
		return nil, err
	}
	return current(rows)
}

func badList(format string, args ...any) *fault.Error {
	return fault.Refuse(BadList, "not a list of installed snaps: "+format, args...).
		Next(`give the output of snap list, or JSON such as [{"name": "hello", "revision": 42}]`)
}

func validName(instance string) bool {
	name, key, parallel := strings.Cut(instance, "_")
	return form.SnapName.Valid(name) && (!parallel || form.LowerAlnum.Spell(key))
}

func validRevision(s string) bool { return form.Positive.Valid(strings.TrimPrefix(s, "x")) }

func parseTable(text []byte) (rows []listed, _ error) {
	const nameColumn = 0
	revisionColumn, number, first := 2, 0, true
	for line := range strings.Lines(string(text)) {
		number++
		cells := strings.Fields(line)
		if len(cells) == 0 || strings.HasPrefix(line, "No snaps are installed") {
			continue
		}
		// The heading may be translated, but then the columns are the usual ones.
		if at := slices.Index(cells, "Rev"); first && cells[nameColumn] == "Name" && at > 0 {
			revisionColumn, first = at, false
			continue
		}
		if first && !validName(cells[nameColumn]) && len(cells) >= 6 && !validRevision(cells[revisionColumn]) && hasMoreLines(text) {
			first = false
			continue
		}
		if len(cells) <= revisionColumn || !validName(cells[nameColumn]) || !validRevision(cells[revisionColumn]) {
			e := badList("%s does not have a snap's name in column 1 and a revision in column %d", fault.Quote(strings.TrimSpace(line)), revisionColumn+1)
			e.Line = number
			return nil, e
		}
		rows, first = append(rows, tableRow(cells, revisionColumn)), false
	}
	return rows, nil
}

func hasMoreLines(text []byte) bool { return bytes.ContainsRune(bytes.TrimSpace(text), '\n') }

func tableRow(cells []string, revisionColumn int) listed {
	row := listed{Installed: policy.Installed{Name: cells[0], Revision: cells[revisionColumn]}}
	for note := range strings.SplitSeq(cells[len(cells)-1], ",") {
		row.inactive = row.inactive || note == "disabled"
		// The table only counts components: components[1/2] is one installed out of two.
		row.UnlistedComponents = row.UnlistedComponents || strings.HasPrefix(note, "components[") && !strings.HasPrefix(note, "components[0/")
	}
	return row
}

type jsonSnap struct {
	Name, ID, Status string
	SnapID           string `json:"snap-id"`
	Revision         json.RawMessage
	Components       []jsonSnap
}

func (s jsonSnap) revision() string { return strings.Trim(string(s.Revision), `"`) }

func parseJSON(text []byte) (rows []listed, err error) {
	var wrapped struct{ Result, Snaps []jsonSnap }
	if bytes.TrimSpace(text)[0] == '[' {
		err = json.Unmarshal(text, &wrapped.Snaps)
	} else if err = json.Unmarshal(text, &wrapped); err == nil && wrapped.Result == nil && wrapped.Snaps == nil {
		return nil, badList(`the object has no list named "snaps" or "result"`)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, badList("%s cannot be a JSON %s", cmp.Or(wrong.Field, "a snap"), wrong.Value)
	} else if err != nil {
		return nil, badList("%v", err)
	}
	for i := range wrapped.Result {
		// The daemon's answer also names the components that could be installed.
		wrapped.Result[i].Components = slices.DeleteFunc(wrapped.Result[i].Components, func(c jsonSnap) bool { return c.Revision == nil })
	}
	for _, s := range append(wrapped.Snaps, wrapped.Result...) {
		snap, err := s.installed()
		if err != nil {
			return nil, err
		}
		rows = append(rows, listed{snap, s.Status == "installed"})
	}
	return rows, nil
}

func (s jsonSnap) installed() (policy.Installed, error) {
	snap := policy.Installed{Name: s.Name, ID: cmp.Or(s.ID, s.SnapID), Revision: s.revision()}
	switch {
	case !validName(s.Name) && (s.Name != "" || snap.ID == ""):
		return snap, badList("%s is not the name of a snap or component", fault.Quote(s.Name))
	case s.Revision != nil && !validRevision(snap.Revision):
		return snap, badList("%s has the revision %s, which is neither a number from 1 nor local, like x1", fault.Quote(s.Name), fault.Quote(snap.Revision))
	}
	for _, c := range s.Components {
		if c.revision() == "unset" {
			continue
		}
		component, err := c.installed()
		if err != nil {
			return snap, err
		}
		snap.Components = append(snap.Components, component)
	}
	return snap, nil
}

// current keeps one revision of each snap: the active one, or the only one.
func current(rows []listed) ([]policy.Installed, error) {
	key := func(row listed) string { return cmp.Or(row.Name, row.ID) }
	active, taken := map[string]bool{}, map[string]bool{}
	for _, row := range rows {
		active[key(row)] = active[key(row)] || !row.inactive
	}
	snaps := []policy.Installed{}
	for _, row := range rows {
		if row.inactive && active[key(row)] {
			continue
		}
		if taken[key(row)] {
			return nil, badList("%s is listed more than once, and nothing says which revision is current", fault.Quote(key(row))).
				Next("list each snap once, as snap list does without --all")
		}
		taken[key(row)], snaps = true, append(snaps, row.Installed)
	}
	return snaps, nil
}
