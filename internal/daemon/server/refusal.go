package server

import (
	"errors"
	"net/http"
	"strings"

	"github.com/assertd/assertd/internal/fault"
)

const notSnapd = "this is assertd, which keeps assertions and installs no snaps"

// errorResult has the whole story in Message, because that is all the snap command shows.
type errorResult struct {
	Message string       `json:"message"`
	Kind    fault.Kind   `json:"kind"`
	Value   *fault.Error `json:"value"`
}

// snapdError is for the few errors whose status and value snapd's clients depend on.
type snapdError struct {
	status  int
	Message string     `json:"message"`
	Kind    fault.Kind `json:"kind,omitempty"`
	Value   any        `json:"value,omitempty"`
}

func (e *snapdError) Error() string { return e.Message }

func statusOf(e *fault.Error) int {
	switch e.Class {
	case fault.Absent:
		return http.StatusNotFound
	case fault.Denied:
		return http.StatusForbidden
	case fault.Failed:
		return http.StatusInternalServerError
	}
	return http.StatusBadRequest
}

func (r *request) onSnapdsRoute() bool { return !strings.HasPrefix(r.URL.Path, "/v2/assertd/") }

// refuse replies with an error. A snapdError brings its own status.
func (r *request) refuse(status int, err error) {
	if snapd, ok := errors.AsType[*snapdError](err); ok {
		writeEnvelope(r.w, "error", snapd.status, snapdError{Message: reflowable(snapd.Message), Kind: snapd.Kind, Value: snapd.Value})
		return
	}
	e, message := fault.From(err), err.Error()
	if r.onSnapdsRoute() {
		message = reflowable(message)
	}
	writeEnvelope(r.w, "error", status, errorResult{Message: message, Kind: e.Kind, Value: e})
}

// reflowable makes each next step a sentence, because the snap command joins a message's lines.
func reflowable(message string) string {
	var lines []string
	for line := range strings.SplitSeq(message, "\n") {
		hint, isHint := strings.CutPrefix(strings.TrimLeft(line, " "), "next: ")
		last := len(lines) - 1
		switch {
		case !isHint || last < 0:
			lines = append(lines, line)
		case line[0] != ' ' && last > 0: // it is about the whole list, not its last item
			if !strings.HasSuffix(lines[last], ")") { // scripts match the items of an unmet set to their end
				lines[last] = strings.TrimRight(lines[last], ".") + "."
			}
			lines = append(lines, "Next: "+hint)
		default:
			lines[last] = strings.TrimRight(lines[last], ".") + ". Next: " + hint
		}
	}
	return strings.Join(lines, "\n")
}

// noSuchRoute tells snapd's clients whom they have reached.
func (r *request) noSuchRoute() *fault.Error {
	if !r.onSnapdsRoute() {
		return fault.Missing(NoSuchRoute, "not found")
	}
	return fault.Missing(NoSuchRoute, "not found: %s", notSnapd).With("path", r.URL.Path).Next("check the path, or use snapd to manage snaps")
}

func (r *request) badMethod() *fault.Error {
	e := fault.Refuse(BadMethod, "method %q not allowed", r.Method)
	if r.onSnapdsRoute() {
		e.Message += ": " + notSnapd
	}
	return e
}
