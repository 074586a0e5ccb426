package snapfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
)

type jsonSnap struct {
	Name, ID, Status   string
	SnapID             string `json:"snap-id"`
	Revision           json.RawMessage
	Components         []jsonSnap
	UnlistedComponents bool `json:"unlisted-components"`
	IgnoreValidation   bool `json:"ignore-validation"`

	Version, Type, Confinement forShowing[string]
	Channel                    forShowing[string] `json:"tracking-channel"`
	Publisher                  forShowing[Publisher]
}

// forShowing is a value that no decision rests on, so that one of another type is no reason to refuse the list.
type forShowing[T any] struct{ value T }

func (f *forShowing[T]) UnmarshalJSON(text []byte) error {
	_ = json.Unmarshal(text, &f.value)
	return nil
}

func (s jsonSnap) revision() string { return strings.Trim(string(s.Revision), `"`) }

func parseJSON(text []byte) (rows []Listed, _ *fault.Error) {
	snaps, problem := snapsIn(text)
	if problem != nil {
		return nil, problem
	}
	for _, s := range snaps {
		snap, problem := s.installed()
		if problem != nil {
			return nil, problem
		}
		rows = append(rows, Listed{snap, s.Version.value, s.Channel.value, s.Type.value, s.Confinement.value, s.Publisher.value, s.Status == "installed"})
	}
	return rows, nil
}

func snapsIn(text []byte) ([]jsonSnap, *fault.Error) {
	var wrapped struct {
		Type          forShowing[string]
		Result, Snaps []jsonSnap
	}
	if bytes.TrimSpace(text)[0] == '[' {
		err := json.Unmarshal(text, &wrapped.Snaps)
		return wrapped.Snaps, badJSON(text, err)
	}
	switch err := json.Unmarshal(text, &wrapped); {
	case wrapped.Type.value == "error":
		return nil, badList("it is an error from snapd's API").Next("mend what made GET /v2/snaps fail, and ask again")
	case wrapped.Type.value == "model" || wrapped.Type.value == "validation-set":
		return nil, badList("it has the headers of a %s, whose snaps are those wanted, not those installed", wrapped.Type.value)
	case err != nil:
		return nil, badJSON(text, err)
	case wrapped.Result == nil && wrapped.Snaps == nil:
		return nil, badList(`the object has no list named "snaps" or "result"`)
	case repeatsList(text):
		return nil, badList(`the object has "snaps" or "result" twice, and the second would hide the first`)
	}
	for i := range wrapped.Result {
		// The daemon's answer also names the components that could be installed.
		wrapped.Result[i].Components = slices.DeleteFunc(wrapped.Result[i].Components, func(c jsonSnap) bool { return c.Revision == nil })
	}
	return append(wrapped.Snaps, wrapped.Result...), nil
}

// repeatsList looks at an object that is known to be well formed.
func repeatsList(object []byte) bool {
	var counted struct{ Result, Snaps tally }
	_ = json.Unmarshal(object, &counted)
	return counted.Result > 1 || counted.Snaps > 1
}

type tally int

func (t *tally) UnmarshalJSON([]byte) error {
	*t++
	return nil
}

// badJSON gives the line and column of a decoding error. nil stays nil.
func badJSON(text []byte, err error) *fault.Error {
	if err == nil {
		return nil
	}
	problem, offset := err.Error(), int64(len(text))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		problem, offset = fmt.Sprintf("%s cannot be a JSON %s", strings.ToLower(cmp.Or(wrong.Field, "a snap")), wrong.Value), wrong.Offset
	}
	// The offset is just past the byte at fault.
	before := text[:max(min(int(offset), len(bytes.TrimRight(text, " \t\n")))-1, 0)]
	line := bytes.Count(before, []byte("\n")) + 1
	column := utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
	e := badList("bad JSON at line %d, column %d: %s", line, column, problem).With("column", strconv.Itoa(column))
	e.Line = line
	return e
}

func (s jsonSnap) installed() (policy.Installed, *fault.Error) {
	snap := policy.Installed{
		Name: s.Name, ID: cmp.Or(s.ID, s.SnapID), Revision: s.revision(),
		UnlistedComponents: s.UnlistedComponents, IgnoreValidation: s.IgnoreValidation,
	}
	switch {
	case !validName(s.Name) && (s.Name != "" || snap.ID == ""):
		return snap, badList("%s is not the name of a snap or component", fault.Quote(s.Name))
	case strings.ContainsFunc(snap.ID, func(r rune) bool { return r <= ' ' || r > '~' }):
		// It would match no entry, and so slip past one that forbids the snap.
		return snap, badList("%s is not the id of a snap", fault.Quote(snap.ID))
	case snap.Revision == "unset":
		snap.Revision = ""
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
