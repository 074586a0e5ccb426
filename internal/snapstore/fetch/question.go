package fetch

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/wire"
)

// question is what refresh asks about one stored assertion.
type question struct {
	typ  *schema.Type
	held wire.StoredRevision
	// afresh asks for any revision, and not only for a higher one.
	afresh bool
	// latest asks for the latest of the sequence. The held Key ends in Latest too if no member stands.
	latest bool
}

func (q question) ref() schema.Ref { return schema.Ref{Type: q.typ.Name, Key: q.held.Key} }

// place names q in a wire.RefreshPlace.
func (q question) place() string { return q.typ.Name + "/" + q.held.Key }

// target is what is asked for.
func (q question) target() schema.Ref {
	if q.latest {
		return latestOf(q.ref())
	}
	return q.ref()
}

// inBulk is false for repairs, which a store keeps apart from its other assertions.
func (q question) inBulk() bool { return q.typ.Name != repairType }

func (q question) wanted() Wanted {
	w := Wanted{Name: Name{Type: q.typ.Name}}
	values := q.ref().Values()
	switch sequenceKey := values[:len(values)-1]; {
	case q.latest:
		w.SequenceKey, w.HeldSequence = sequenceKey, SequenceOf(q.ref())
	case q.typ.Sequence:
		w.SequenceKey, w.Sequence = sequenceKey, SequenceOf(q.ref())
	default:
		w.PrimaryKey = withoutDefault(q.typ, values)
	}
	if !q.afresh {
		w.HeldRevision = &q.held.Revision
	}
	return w
}

// SequenceOf returns the number with which the ref of a sequence's member ends; 0 for Latest.
func SequenceOf(ref schema.Ref) int64 {
	n, _ := strconv.ParseInt(ref.Key[strings.LastIndex(ref.Key, "/")+1:], 10, 64)
	return n
}

func latestOf(ref schema.Ref) schema.Ref {
	return schema.Ref{Type: ref.Type, Key: ref.Key[:strings.LastIndex(ref.Key, "/")+1] + Latest}
}

// questionsFor asks afresh for what does not stand: its revision counts for nothing, and may be a thief's.
func questionsFor(t *schema.Type, stored []wire.StoredRevision) []question {
	questions := make([]question, len(stored))
	for i, held := range stored {
		questions[i] = question{typ: t, held: held, afresh: !held.Stands}
	}
	switch t.Name {
	case keyType:
		// A revocation wins a tie of revisions, so it need not be newer. Each
		// key that is asked for afresh can cost a request, so many take turns.
		for _, i := range rand.Perm(len(questions))[:min(len(questions), limits.RefreshKeysAfresh)] {
			questions[i].afresh = true
		}
		return signersFirst(questions)
	case "validation-set":
		return withLatest(questions)
	}
	return questions
}

// withLatest has the highest sequence that stands ask for its set's latest. A thief's higher one must not hide the brand's next.
func withLatest(questions []question) []question {
	top := map[schema.Ref]int{}
	for i, q := range questions {
		set := latestOf(q.ref())
		if best, found := top[set]; q.held.Stands && (!found || SequenceOf(q.ref()) > SequenceOf(questions[best].ref())) {
			top[set] = i
		}
	}
	for _, i := range top {
		questions[i].latest = true
	}
	var all []question
	for _, q := range questions {
		all = append(all, q)
		set := latestOf(q.ref())
		if _, found := top[set]; !found {
			top[set] = -1
			all = append(all, question{typ: q.typ, held: wire.StoredRevision{Key: set.Key}, afresh: true, latest: true})
		}
	}
	return all
}

// signersFirst puts each key before those that it has certified.
func signersFirst(keys []question) []question {
	waiting := make(map[string]*question, len(keys))
	for i := range keys {
		waiting[keys[i].held.Key] = &keys[i]
	}
	var sorted []question
	for _, key := range keys {
		start := len(sorted)
		for next := waiting[key.held.Key]; next != nil; next = waiting[next.held.Signer] {
			delete(waiting, next.held.Key)
			sorted = append(sorted, *next)
		}
		slices.Reverse(sorted[start:])
	}
	return sorted
}

// startingAt turns the questions round so that they start at a place, or just after it if its assertion has gone.
func startingAt(questions []question, place string) []question {
	typeName, key, _ := strings.Cut(place, "/")
	start := slices.IndexFunc(questions, func(q question) bool { return q.typ.Name == typeName && q.held.Key == key })
	if start < 0 {
		start = max(0, slices.IndexFunc(questions, func(q question) bool { return q.typ.Name == typeName && q.held.Key > key }))
	}
	return slices.Concat(questions[start:], questions[:start])
}
