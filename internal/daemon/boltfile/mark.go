package boltfile

import (
	"encoding/hex"
	"slices"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// A Mark remembers the revisions that an index has had, once a record was
// replaced or forgotten. It lives apart from the record, so that neither
// forgetting nor losing a revocation lets the older key back in.
type Mark struct {
	Type string `json:"type"`
	Key  string `json:"key"`
	// Revision is the one last written or forgotten, which need not be the highest.
	Revision  int64 `json:"revision"`
	Forgotten bool  `json:"forgotten,omitempty"`
	// History has the revisions with their signers, in the order of their storing. Format 1 kept none.
	History []trust.PastRevision `json:"history,omitempty"`
}

const markPrefix = "mark/"

func markName(ref schema.Ref) string { return markPrefix + hex.EncodeToString(primaryKey(ref)) }

// Ref returns the index that the mark is about.
func (m Mark) Ref() schema.Ref { return schema.Ref{Type: m.Type, Key: m.Key} }

func (tx *Tx) setMark(m Mark) { Set(tx, markName(m.Ref()), m) }

// Remembered returns the revisions that ref has had, if it is marked.
func (tx *Tx) Remembered(ref schema.Ref) []trust.PastRevision {
	m, marked := Setting[Mark](tx, markName(ref))
	if marked && m.History == nil {
		return []trust.PastRevision{{Revision: m.Revision}}
	}
	return m.History
}

// Erase takes a revision that has been replaced out of its index's history.
func (tx *Tx) Erase(doc *schema.Doc) {
	if m, marked := Setting[Mark](tx, markName(doc.Ref)); marked {
		last := len(m.History) - 1
		m.History = append(slices.DeleteFunc(m.History[:last:last], func(s trust.PastRevision) bool { return s.Is(doc) }), m.History[last])
		tx.setMark(m)
	}
}

// markStored is told of each record that is written, and of the one that it replaces, whose Doc is nil if there is none.
func (tx *Tx) markStored(old, r Record) {
	ref := r.Doc.Ref
	history := trust.History(tx.Remembered(ref), old.Doc, old.Stored)
	// Any key with a revision may be a revocation, so it is marked even if it replaces nothing.
	if len(history) > 0 || ref.Type == "account-key" && (r.Doc.Revision > 0 || trust.PastRevisionOf(r.Doc, r.Stored).Void) {
		tx.setMark(Mark{Type: ref.Type, Key: ref.Key, Revision: r.Doc.Revision, History: trust.Remember(history, old.Doc, r.Doc, r.Stored)})
	}
}

// markForgotten is told of each record that is deleted.
func (tx *Tx) markForgotten(old Record) {
	ref := old.Doc.Ref
	history := trust.History(tx.Remembered(ref), old.Doc, old.Stored)
	tx.setMark(Mark{Type: ref.Type, Key: ref.Key, Revision: old.Doc.Revision, Forgotten: true, History: history})
}
