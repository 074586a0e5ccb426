package database_test

import (
	"slices"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
)

// This file restates the rules of docs/trust.md for one assertion at a time, and shares no code with the database.

// claim is an assertion, as far as trust goes.
type claim struct {
	doc          *schema.Doc
	kind, index  string // index is unique, and for a key its name
	revision     int64
	signer       string
	needs        string    // the account that it describes
	at           time.Time // its timestamp or, if it has none, when it was stored
	dated        bool
	until        time.Time // of a key; zero for never
	narrow       bool      // a key that may sign none of these kinds
	delegates    bool      // a model that lets the stranger sign users
	isRevocation bool
}

type rulebook struct {
	roots []string
	held  map[string]claim
	past  map[string][]claim // every revision that was stored, the present one too
}

var keysStart = day("2020-01-01")

func (c claim) covers(t time.Time) bool { return c.until.IsZero() || t.Before(c.until) }

func (c claim) endsBefore(other claim) bool { return !c.until.IsZero() && other.covers(c.until) }

// stands is rule 1. via are the keys that the chain may not pass through.
func (r *rulebook) stands(c claim, via ...string) bool {
	if slices.Contains(r.roots, c.signer) {
		return true
	}
	key, known := r.held[c.signer]
	return known && !slices.Contains(via, c.signer) && key.covers(c.at) && !key.narrow && r.stands(key, append(via, c.signer)...)
}

// right is 0 if the signer does not stand, 1 if it has no authority over the index, and else 2.
func (r *rulebook) right(c claim) int {
	model, known := r.held["model"]
	switch {
	case !r.stands(c, c.index):
		return 0
	case c.kind == "user" && c.signer == "stranger-key" && (!known || !model.delegates || !r.stands(model)):
		return 1
	}
	return 2
}

// addable is snapd's rule: every key that it rests on is valid now. A revocation needs only its signing chain (rule 3).
func (r *rulebook) addable(c claim, now time.Time, spared bool, via ...string) bool {
	via = append(via, c.index)
	rests := func(index string) bool {
		below, known := r.held[index]
		return known && !slices.Contains(via, index) && r.addable(below, now, false, via...)
	}
	if c.needs != "" && !spared && !rests(c.needs) {
		return false
	}
	key := r.held[c.signer]
	return slices.Contains(r.roots, c.signer) || rests(c.signer) && key.covers(now) && !key.narrow && (!c.dated || key.covers(c.at))
}

// wins is rules 2 and 3.
func (r *rulebook) wins(c claim) bool {
	holder, isHeld := r.held[c.index]
	if isHeld && r.right(holder) == r.right(c) && holder.revision == c.revision && !c.endsBefore(holder) {
		return false
	}
	return !slices.ContainsFunc(r.past[c.index], func(old claim) bool {
		lifts := old.isRevocation && old.endsBefore(c)
		return lifts && (c.revision <= old.revision || r.right(c) == 0) ||
			r.right(old) > r.right(c) || r.right(old) == r.right(c) && old.revision > c.revision
	})
}

// add returns whether c is accepted, and whether it is new.
func (r *rulebook) add(c claim, now time.Time, behind bool) (accepted, stored bool) {
	holder, isHeld := r.held[c.index]
	if !c.dated {
		c.at = now
	}
	same := isHeld && holder.doc == c.doc
	c.isRevocation = c.kind == "key" && (c.until.Equal(keysStart) || isHeld && c.endsBefore(holder) || same && holder.isRevocation)
	stored = !same && r.wins(c)
	if stored && c.kind == "declaration" && r.stands(c) && c.at.After(now) {
		now = c.at
	}
	if !r.addable(c, now, c.isRevocation || c.kind == "key" && !isHeld && c.revision > 0 && !c.until.IsZero()) {
		return false, false
	}
	// Rule 4: the same bytes mend a wrong time of storing.
	if mends := same && !c.dated && (!r.held[c.signer].covers(holder.at) || holder.at.After(now) && !behind); stored || mends {
		r.past[c.index] = append(slices.DeleteFunc(r.past[c.index], func(old claim) bool {
			again := old.revision == c.revision && old.signer == c.signer
			c.isRevocation = c.isRevocation || again && old.isRevocation && old.until.Equal(c.until)
			return again
		}), c)
		r.held[c.index] = c
	}
	return true, stored
}
