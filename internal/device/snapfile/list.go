package snapfile

import (
	"bytes"
	"cmp"
	"io"
	"os"
	"regexp"
	"strings"
	"syscall"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
)

// BadList is the kind of a list of installed snaps that cannot be read.
const BadList fault.Kind = "invalid-snap-list"

const inEnglish = "LC_ALL=C snap list"

// Listed is one revision of a snap. No decision looks beyond Installed; the rest is for showing, and may be empty.
type Listed struct {
	policy.Installed
	Version, Channel, Type, Confinement string
	Publisher                           Publisher
	Disabled                            bool
}

// Publisher is as snapd's API has it.
type Publisher struct {
	ID          string `json:"id"`
	Username    string `json:"username"`
	DisplayName string `json:"display-name"`
	Validation  string `json:"validation,omitempty"`
}

// List has the current revision of each installed snap.
type List []Listed

// Installed returns what decisions ask for. It is never nil.
func (l List) Installed() []policy.Installed {
	snaps := make([]policy.Installed, len(l))
	for i, snap := range l {
		snaps[i] = snap.Installed
	}
	return snaps
}

// ReadList is ParseList for the daemon, which takes only a plain file: a pipe could keep it waiting.
func ReadList(path string) (List, error) {
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK|syscall.O_NOCTTY, 0)
	if err != nil {
		return nil, bundle.Unreadable(path, err)
	}
	defer f.Close()
	if info, err := f.Stat(); err != nil || !info.Mode().IsRegular() {
		return nil, badList("it is not a plain file")
	}
	data, err := io.ReadAll(io.LimitReader(f, limits.SnapList+1))
	if err != nil {
		return nil, bundle.Unreadable(path, err)
	}
	return ParseList(data)
}

// ParseList reads the output of snap list, or JSON: a list of snaps, bare or as the "result" or "snaps"
// of an object. The result is empty only if the input says so, since no snaps meet many a set.
func ParseList(data []byte) (List, error) {
	text := plainText(data)
	parse := parseTable
	if start := bytes.TrimSpace(text); len(start) > 0 && (start[0] == '[' || start[0] == '{') {
		parse = parseJSON
	}
	var (
		rows []Listed
		err  = badList("it is over the limit of %d MiB", limits.SnapList>>20)
	)
	if len(data) <= limits.SnapList {
		if rows, err = parse(text); err == nil {
			return current(rows)
		}
	}
	id, what := bundle.Identify(data)
	switch {
	case id == "empty":
		return nil, badList("the file is empty").With("found", id).
			Next("check that snap list ran, and did not fail; for a device with no snaps, give []")
	case id == "json":
		return nil, err
	case bytes.HasPrefix(text, []byte("type: ")) && bytes.Contains(text, []byte("\nsign-key-sha3-384: ")):
		id, what = "assertion", "a signed assertion"
	case id == "text":
		return nil, err
	}
	e := badList("the file is %s", what).With("found", id)
	e.Line = err.Line
	return nil, e
}

// plainText undoes what terminals and editors add. Each line keeps its number.
func plainText(data []byte) []byte {
	text, _ := mend.Text(data[:min(len(data), limits.SnapList)])
	lines := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\ufeff", "")
	colours := regexp.MustCompile("\x1b\\[[0-9;]*m")
	return colours.ReplaceAll([]byte(lines.Replace(string(text))), nil)
}

func badList(format string, args ...any) *fault.Error {
	return fault.Refuse(BadList, "not a list of installed snaps: "+format, args...).
		Next(`give the output of %s, or JSON such as [{"name": "hello", "revision": 42}]`, inEnglish)
}

func validName(instance string) bool {
	name, key, parallel := strings.Cut(instance, "_")
	return header.SnapName.Valid(name) && (!parallel || header.LowerAlnum.Spell(key))
}

func validRevision(s string) bool { return header.Positive.Valid(strings.TrimPrefix(s, "x")) }

// current keeps one revision of each snap: the active one, or the only one.
func current(rows []Listed) (List, error) {
	key := func(row Listed) string { return cmp.Or(row.Name, row.ID) }
	active, taken := map[string]bool{}, map[string]bool{}
	for _, row := range rows {
		active[key(row)] = active[key(row)] || !row.Disabled
	}
	snaps := List{}
	for _, row := range rows {
		if row.Disabled && active[key(row)] {
			continue
		}
		if taken[key(row)] {
			return nil, badList("%s is listed more than once, and nothing says which revision is current", fault.Quote(key(row))).
				Next(`list each snap once, with %s and without --all; the note "disabled" is read only in English`, inEnglish)
		}
		taken[key(row)], snaps = true, append(snaps, row)
	}
	return snaps, nil
}
