package wire

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// ProblemList counts problems, and keeps the first few.
type ProblemList struct {
	Count  int            `json:"count"`
	Listed []*fault.Error `json:"listed"`

	limit int
}

// NewProblemList returns an empty list with room for limit problems.
func NewProblemList(limit int) ProblemList {
	return ProblemList{Listed: []*fault.Error{}, limit: limit}
}

// Add counts err, unless it is nil, and lists a copy if there is room. doc is what it is about, or nil.
func (l *ProblemList) Add(doc *schema.Doc, err *fault.Error) {
	if err == nil {
		return
	}
	if l.Count++; len(l.Listed) < l.limit {
		problem := *err
		if doc != nil {
			// An error's next step is for whoever offers an assertion, not for whoever holds it.
			problem.Assertion, problem.Hint = doc.Label(), ""
		}
		l.Listed = append(l.Listed, &problem)
	}
}

// Unlisted returns how many problems there was no room for.
func (l *ProblemList) Unlisted() int { return l.Count - len(l.Listed) }

// Under makes the problems the problems of err.
func (l *ProblemList) Under(err *fault.Error) *fault.Error {
	if err.Problems = l.Listed; l.Unlisted() > 0 {
		err.Message += "; these are the first"
	}
	err.Message += ":"
	return err
}
