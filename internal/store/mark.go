package store

import (
	"encoding/hex"

	"github.com/assertd/assertd/internal/schema"
)

// A Mark remembers the revision that an index reached when a record was
// replaced or forgotten. It lives apart from the record, so that neither
// forgetting nor losing a revocation lets the older key back in.
type Mark struct {
	Type      string `json:"type"`
	Key       string `json:"key"`
	Revision  int64  `json:"revision"`
	Forgotten bool   `json:"forgotten,omitempty"`
}

const markPrefix = "mark/"

func markName(ref schema.Ref) string { return markPrefix + hex.EncodeToString(primaryKey(ref)) }

// Ref returns the index that the mark is about.
func (m Mark) Ref() schema.Ref { return schema.Ref{Type: m.Type, Key: m.Key} }

func (tx *Tx) setMark(m Mark) { Set(tx, markName(m.Ref()), m) }

// LeastRevision returns the revision below which ref may never be stored again.
func (tx *Tx) LeastRevision(ref schema.Ref) int64 {
	m, _ := Setting[Mark](tx, markName(ref))
	return m.Revision
}

// markStored is told of each record that is written, and of the one that it replaces, whose Doc is nil if there is none.
func (tx *Tx) markStored(old, r Record) {
	// Any key with a revision may be a revocation, so it is marked even if it replaces nothing.
	if ref := r.Doc.Ref; old.Doc != nil || ref.Type == "account-key" && r.Doc.Revision > 0 {
		tx.setMark(Mark{Type: ref.Type, Key: ref.Key, Revision: r.Doc.Revision})
	}
}

// markForgotten is told of each record that is deleted.
func (tx *Tx) markForgotten(old Record) {
	tx.setMark(Mark{Type: old.Doc.Ref.Type, Key: old.Doc.Ref.Key, Revision: old.Doc.Revision, Forgotten: true})
}
