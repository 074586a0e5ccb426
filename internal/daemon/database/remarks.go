package database

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// Remarks is the start of a list that may be long.
type Remarks struct {
	Count  int            `json:"count"`
	Listed []*fault.Error `json:"listed"`

	limit int
}

func newRemarks(limit int) Remarks { return Remarks{Listed: []*fault.Error{}, limit: limit} }

// add counts err, unless it is nil, and lists a copy if there is room. doc is what it is about, or nil.
func (r *Remarks) add(doc *schema.Doc, err *fault.Error) {
	if err == nil {
		return
	}
	if r.Count++; len(r.Listed) < r.limit {
		remark := *err
		if doc != nil {
			// An error's next step is for whoever offers an assertion, not for whoever holds it.
			remark.Assertion, remark.Hint = doc.Label(), ""
		}
		r.Listed = append(r.Listed, &remark)
	}
}

// Unlisted returns how many remarks there was no room for.
func (r *Remarks) Unlisted() int { return r.Count - len(r.Listed) }

// under makes the remarks the problems of err.
func (r *Remarks) under(err *fault.Error) *fault.Error {
	if err.Problems = r.Listed; r.Unlisted() > 0 {
		err.Message += "; these are the first"
	}
	err.Message += ":"
	return err
}
