// Package fault is the error that assertd shows to people and programs: a stable kind, the place,
// the values compared and a next step. Start with Error.
package fault

import (
	"errors"
	"fmt"
	"strings"
)

// Kind tells failures apart for programs. Kinds are public contract: add them, never rename them.
// Each package declares the kinds that it raises.
type Kind string

// Kinds that no single package owns.
const (
	BadUsage Kind = "bad-usage"
	NotFound Kind = "assertion-not-found"
	TooLarge Kind = "too-large"
	// NoPermission is spelt as the snap command expects it on every 401 and 403.
	NoPermission Kind = "login-required"
	Unreadable   Kind = "unreadable-file"
	Internal     Kind = "internal-error"
)

// Class says whose fault it was. It decides the exit status and the HTTP status.
type Class uint8

// The classes.
const (
	Refused Class = iota // the input is not acceptable
	Absent               // what was asked for is not there
	Denied               // the caller may not do this
	Misused              // the command line or the request makes no sense
	Failed               // the daemon, the disk or a peer failed
)

// Error is one failure, or a summary of several.
type Error struct {
	Class   Class  `json:"-"`
	Kind    Kind   `json:"kind"`
	Message string `json:"message"`
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
	// Member is the position in the submitted stream, from 1.
	Member    int               `json:"member,omitempty"`
	Assertion string            `json:"assertion,omitempty"`
	Facts     map[string]string `json:"facts,omitempty"`
	Hint      string            `json:"hint,omitempty"`
	Problems  []*Error          `json:"problems,omitempty"`
}

func newError(class Class, kind Kind, format string, args []any) *Error {
	return &Error{Class: class, Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// Refuse reports input that is not acceptable.
func Refuse(kind Kind, format string, args ...any) *Error {
	return newError(Refused, kind, format, args)
}

// Missing reports that what was asked for is not there.
func Missing(kind Kind, format string, args ...any) *Error {
	return newError(Absent, kind, format, args)
}

// Deny reports that the caller lacks the right.
func Deny(format string, args ...any) *Error { return newError(Denied, NoPermission, format, args) }

// Usage reports a command line or request that makes no sense.
func Usage(format string, args ...any) *Error { return newError(Misused, BadUsage, format, args) }

// Fail reports that the daemon, the disk or a peer failed.
func Fail(kind Kind, format string, args ...any) *Error {
	return newError(Failed, kind, format, args)
}

// From returns the Error in err's chain. Any other error counts as an internal failure.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return Fail(Internal, "%v", err)
}

// Is reports whether err is an Error of this kind.
func Is(err error, kind Kind) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Kind == kind
}

// With records one of the values behind the failure.
func (e *Error) With(name, value string) *Error {
	if e.Facts == nil {
		e.Facts = map[string]string{}
	}
	e.Facts[name] = clip(value)
	return e
}

// Next records what the reader can do about it.
func (e *Error) Next(format string, args ...any) *Error {
	e.Hint = clip(fmt.Sprintf(format, args...))
	return e
}

// Error renders the failure for people. The only line breaks in it are its own.
func (e *Error) Error() string {
	var b strings.Builder
	e.render(&b, "")
	return b.String()
}

func (e *Error) render(b *strings.Builder, indent string) {
	b.WriteString(Printable(e.place() + e.Message))
	for i, p := range e.Problems {
		b.WriteString("\n" + indent + " - ")
		// One next step often serves a whole run of problems; say it after the last.
		if i+1 < len(e.Problems) && e.Problems[i+1].Hint == p.Hint {
			quiet := *p
			quiet.Hint = ""
			p = &quiet
		}
		p.render(b, indent+"   ")
	}
	if e.Hint != "" {
		b.WriteString("\n" + indent + "next: " + Printable(e.Hint))
	}
}

func (e *Error) place() string {
	var s string
	switch {
	case e.File != "" && e.Line > 0:
		s = fmt.Sprintf("%s:%d: ", e.File, e.Line)
	case e.File != "":
		s = e.File + ": "
	case e.Line > 0:
		s = fmt.Sprintf("line %d: ", e.Line)
	}
	if e.Assertion != "" {
		s += e.Assertion + ": "
	}
	return s
}
