package client

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"slices"
	"syscall"
)

// Kind tells failures apart. Kinds are never renamed; messages may be reworded.
// There are more than those named here: test for one with errors.Is(err, client.Kind("key-expired")).
type Kind string

func (k Kind) Error() string { return string(k) }

// The kinds that most programs meet.
const (
	// NoDaemon means that nothing was sent.
	NoDaemon Kind = "no-daemon"
	// BadReply means that no whole answer came, so the request may or may not have taken effect.
	BadReply Kind = "bad-reply"
	// NoPermission means that it takes root.
	NoPermission Kind = "login-required"
	// BadUsage means that the request makes no sense.
	BadUsage Kind = "bad-usage"
	// NotFound means that there is no such assertion, or that the device has no model or serial that counts.
	NotFound Kind = "assertion-not-found"
	// SetNotFound means that a validation set is not stored or, for ForgetSet, not tracked.
	SetNotFound Kind = "validation-set-not-found"
	// UnassertedFile means that no stored assertion vouches for a file.
	UnassertedFile Kind = "unasserted-file"
	// UnexpectedFile means that a file is vouched for, but as something other than what was expected.
	UnexpectedFile Kind = "unexpected-file"
	// UnreadableFile means that the file given to Verify could not be read.
	UnreadableFile Kind = "unreadable-file"
)

// Error is a refusal by the daemon, or a failure to reach it.
type Error struct {
	Kind    Kind   `json:"kind"`
	Message string `json:"message"`
	// Hint says what a person can do about it.
	Hint string `json:"hint,omitempty"`
	// Assertion names the assertion at fault. Member is its position in what was sent, and Line the line there, both from 1.
	Assertion string `json:"assertion,omitempty"`
	Member    int    `json:"member,omitempty"`
	Line      int    `json:"line,omitempty"`
	// Facts has the values that were compared.
	Facts map[string]string `json:"facts,omitempty"`
	// Problems has the single failures, if this one sums up several.
	Problems []*Error `json:"problems,omitempty"`

	// StatusCode is the HTTP status of a refusal, and otherwise 0.
	StatusCode int `json:"-"`
	// Value is the "value" of a refusal, as the daemon sent it.
	Value json.RawMessage `json:"-"`

	cause error
}

// Error returns the message, followed by those of the problems.
func (e *Error) Error() string {
	text := e.Message
	if e.Assertion != "" {
		text = e.Assertion + ": " + text
	}
	for _, problem := range e.Problems {
		text += "\n - " + problem.Error()
	}
	return text
}

// Is reports whether target is the [Kind] of e or of one of its problems.
func (e *Error) Is(target error) bool {
	kind, ok := target.(Kind)
	return ok && (kind == e.Kind || slices.ContainsFunc(e.Problems, func(problem *Error) bool { return problem.Is(kind) }))
}

// Unwrap returns the failure on this side of the socket, such as [context.Canceled], if there was one.
func (e *Error) Unwrap() error { return e.cause }

func (c *Client) unreachable(err error) *Error {
	if errors.Is(err, fs.ErrPermission) {
		return c.failure(NoPermission, err, "no permission to reach the daemon at "+c.socket, "run it again with sudo")
	}
	reason := err
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		reason = errno
	}
	return c.failure(NoDaemon, err, fmt.Sprintf("no daemon answers at %s: %v", c.socket, reason),
		"start it (systemctl start assertd.socket, or assertd serve), or name its socket with --socket or ASSERTD_SOCKET")
}

func (c *Client) broken(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	return c.failure(BadReply, err, fmt.Sprintf("no whole answer came from the daemon at %s: %v", c.socket, err),
		"see its log (journalctl -u assertd), then try again; repeating a command does no harm")
}

func (c *Client) failure(kind Kind, cause error, message, hint string) *Error {
	return &Error{Kind: kind, Message: message, Hint: hint, Facts: map[string]string{"socket": c.socket}, cause: cause}
}

func (c *Client) refusal(response *http.Response) *Error {
	var reply struct {
		Result struct {
			Message string
			Kind    Kind
			Value   json.RawMessage
		}
	}
	if err := json.NewDecoder(response.Body).Decode(&reply); err != nil || reply.Result.Message == "" {
		return c.broken(errors.New(response.Status))
	}
	// On snapd's routes, the value may be something other than the error in full.
	e := &Error{}
	if json.Unmarshal(reply.Result.Value, e) != nil || e.Message == "" {
		e = &Error{Message: reply.Result.Message}
	}
	e.Kind, e.StatusCode, e.Value = cmp.Or(e.Kind, reply.Result.Kind), response.StatusCode, reply.Result.Value
	return e
}
