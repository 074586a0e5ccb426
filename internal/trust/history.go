package trust

import (
	"slices"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// PastRevision is what is remembered of one revision of an index: enough to ask, once
// the text is gone, whether its signer still stands. Its JSON is part of the storage format.
type PastRevision struct {
	Revision int64 `json:"revision"`
	// Key is empty if the revision was remembered by storage format 1.
	Key       string    `json:"signed-with,omitempty"`
	Authority string    `json:"authority-id,omitempty"`
	At        time.Time `json:"at,omitzero"`
	// Void means that the key or system-user was valid at no time.
	Void bool `json:"void,omitempty"`
	// CutTo is the end of a key that ended earlier than the revision before it.
	CutTo time.Time `json:"cut-to,omitzero"`
}

// PastRevisionOf describes an assertion that was stored at the given time.
func PastRevisionOf(doc *schema.Doc, stored time.Time) PastRevision {
	s := PastRevision{Revision: doc.Revision, Key: strings.Clone(doc.SignKeyID()), At: encodable(signedAt(doc, stored))}
	if !doc.Type.NoAuthority {
		s.Authority = strings.Clone(doc.Authority())
	}
	if isKey(doc) || doc.Type.Name == "system-user" {
		s.Void = newKey(doc).neverValid()
	}
	return s
}

// encodable keeps t within the years that JSON can hold, which an offset can carry a valid time out of.
func encodable(t time.Time) time.Time {
	first, last := time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC)
	if t.After(last) {
		return last
	}
	return later(first, t).UTC()
}

// Is reports whether s is about doc.
func (s PastRevision) Is(doc *schema.Doc) bool {
	return s.Revision == doc.Revision && (s.Key == "" || s.Key == doc.SignKeyID())
}

func (s PastRevision) revokes() bool { return s.Void || !s.CutTo.IsZero() }

// liftedBy reports whether k would give back what the revocation s took.
func (s PastRevision) liftedBy(k *key) bool {
	return s.revokes() && !k.neverValid() && (s.Void || !k.endedBy(s.CutTo))
}

// History returns the remembered revisions of an index with the stored one, which may be nil, among them.
func History(remembered []PastRevision, stored *schema.Doc, at time.Time) []PastRevision {
	if stored == nil || slices.ContainsFunc(remembered, func(s PastRevision) bool { return s.Key != "" && s.Is(stored) }) {
		return remembered
	}
	s := PastRevisionOf(stored, at)
	// Only format 1 stored such a key without a word on whether it was cut short.
	if isKey(stored) && stored.Revision > 0 {
		s.CutTo = endOf(stored)
	}
	return append(without(remembered, stored), s)
}

func endOf(key *schema.Doc) time.Time {
	if _, until := key.Validity(); !until.IsZero() {
		return encodable(until)
	}
	return time.Time{}
}

func without(history []PastRevision, doc *schema.Doc) []PastRevision {
	return slices.DeleteFunc(slices.Clone(history), func(s PastRevision) bool { return s.Is(doc) })
}

// Remember returns the history of an index once doc, stored at the given time, has replaced old, which may be nil.
func Remember(history []PastRevision, old, doc *schema.Doc, at time.Time) []PastRevision {
	s := PastRevisionOf(doc, at)
	if i := slices.IndexFunc(history, func(s PastRevision) bool { return s.Is(doc) }); i >= 0 {
		s.CutTo = history[i].CutTo
	}
	if old != nil && isKey(doc) && newKey(doc).endsBefore(newKey(old)) {
		s.CutTo = endOf(doc)
	}
	history = append(without(history, doc), s)
	for len(history) > limits.Remembered {
		i := leastTelling(history)
		if i < 0 && len(history) <= limits.RememberedAtMost {
			break
		} else if i < 0 {
			i = len(history) - 2 // a flood comes late, and must not wash out what came before it
		}
		history = slices.Delete(history, i, i+1)
	}
	return history
}

// leastTelling finds the revision that is least missed: one which a higher revision
// of the same key followed most closely, since a key's end would have to fall between the two.
func leastTelling(history []PastRevision) int {
	found, least := -1, time.Duration(0)
	for i, s := range history[:len(history)-1] {
		for _, next := range history {
			gap := next.At.Sub(s.At)
			if !s.revokes() && next.Key == s.Key && next.Revision > s.Revision && (found < 0 || gap < least) {
				found, least = i, gap
			}
		}
	}
	return found
}

// History returns the revisions that an index has had, the stored one among them.
func (v *View) History(ref schema.Ref) []PastRevision {
	stored, at := v.src.Get(ref)
	return History(v.src.Remembered(ref), stored, at)
}

// IsRevocation reports whether the stored doc is an account-key that was never valid, or ended earlier than the one that it replaced.
func (v *View) IsRevocation(doc *schema.Doc) bool {
	return isKey(doc) && slices.ContainsFunc(v.History(doc.Ref), func(s PastRevision) bool { return s.Is(doc) && s.revokes() })
}

// rememberedAsRevoked reports whether the last that was known of a key which is gone is that it does not cover at.
func (v *View) rememberedAsRevoked(ref schema.Ref, at time.Time) bool {
	history := v.src.Remembered(ref)
	if len(history) == 0 {
		return false
	}
	last := history[len(history)-1]
	return last.Void || last.revokes() && !at.Before(last.CutTo)
}
