// Package policy answers the questions that assertions exist for. Each decision is a pure function
// of a trust.View and a question; it does no I/O. Start with Answer.
//
// "No" is an Answer, not an error. An error means that the question itself is at fault.
// An assertion that does not stand never supports a yes: neither by what it grants,
// nor by being set aside together with what it forbids.
package policy

import (
	"fmt"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Reason tells answers apart for programs. Reasons are public contract: add them, never rename them.
type Reason string

// Reasons that any decision can give.
const (
	// AssertionRevoked and AssertionUnrooted mean that the answer depends on an assertion that does not stand.
	AssertionRevoked  Reason = "assertion-revoked"
	AssertionUnrooted Reason = "assertion-unrooted"
	NoDeclaration     Reason = "no-declaration"
	// SnapRevoked means that the store has withdrawn the snap, by emptying the name in its declaration.
	SnapRevoked Reason = "snap-revoked"
)

// Outcome is a yes or a no, and why.
type Outcome struct {
	OK      bool   `json:"ok"`
	Reason  Reason `json:"reason"`
	Message string `json:"message"`
	Hint    string `json:"hint,omitempty"`
}

func yes(reason Reason, format string, args ...any) *Outcome {
	return &Outcome{OK: true, Reason: reason, Message: fmt.Sprintf(format, args...)}
}

func no(reason Reason, format string, args ...any) *Outcome {
	return &Outcome{Reason: reason, Message: fmt.Sprintf(format, args...)}
}

func (o *Outcome) next(format string, args ...any) *Outcome {
	o.Hint = fmt.Sprintf(format, args...)
	return o
}

// Err is nil for a yes. It turns a no into a refusal whose kind is the reason.
func (o Outcome) Err() error {
	if o.OK {
		return nil
	}
	return fault.Refuse(fault.Kind(o.Reason), "%s", o.Message).Next("%s", o.Hint)
}

// Answer is what every decision returns.
type Answer struct {
	Outcome
	// Assertions are those that were consulted, whether or not they stand.
	Assertions []Evidence `json:"assertions"`
	// Notes say what was assumed or left out.
	Notes []string `json:"notes"`
}

// Evidence is one assertion behind an answer.
type Evidence struct {
	Type      string         `json:"type"`
	Label     string         `json:"label"`
	Selector  string         `json:"selector"`
	Revision  int64          `json:"revision"`
	Authority string         `json:"authority-id"`
	Standing  trust.Standing `json:"standing"`
}

// inquiry is a decision in the making. It records what has been consulted.
type inquiry struct {
	*trust.View
	evidence []Evidence
	notes    []string
	cited    map[schema.Ref]trust.Standing
}

func inquire(v *trust.View) *inquiry {
	return &inquiry{View: v, evidence: []Evidence{}, notes: []string{}, cited: map[schema.Ref]trust.Standing{}}
}

func (in *inquiry) answer(o *Outcome) Answer { return Answer{*o, in.evidence, in.notes} }

func (in *inquiry) note(format string, args ...any) {
	in.notes = append(in.notes, fmt.Sprintf(format, args...))
}

// cite adds doc to the evidence, and says how it stands.
func (in *inquiry) cite(doc *schema.Doc) trust.Standing {
	s, known := in.cited[doc.Ref]
	if known {
		return s
	}
	s = in.Standing(doc)
	in.cited[doc.Ref] = s
	in.evidence = append(in.evidence, Evidence{doc.Type.Name, doc.Label(), trust.Selector(doc.Ref), doc.Revision, doc.Authority(), s})
	return s
}

// rely cites doc, and returns a no unless it stands.
func (in *inquiry) rely(doc *schema.Doc) *Outcome {
	s, reason := in.cite(doc), AssertionRevoked
	if s.Stands() {
		return nil
	}
	switch {
	case s.Status == trust.Unrooted:
		reason = AssertionUnrooted
	case s.Kind == schema.WrongSigner && doc.Type.Name == "validation":
		reason = NotByPublisher
	case s.Kind == schema.WrongSigner && doc.Text("provenance") != "":
		reason = NoRevisionAuthority
	}
	return no(reason, "the answer depends on %s, which is %s: %s", doc.Label(), s.Status, s.Reason).
		next("add a revision of it that a valid key has signed; see assertd explain %s", trust.Selector(doc.Ref))
}
