package trust

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
)

// This file decides which assertion holds an index. The better right wins, and between equal rights the higher revision.

// right is how good a claim a revision has to its index.
type right uint8

const (
	noRight   right = iota // its signer does not stand
	someRight              // its signer stands, but has no authority over the index
	fullRight
)

func (j *judge) right(v *View, s Standing, signer string, doc *schema.Doc) right {
	switch {
	case !s.Stands():
		return noRight
	case signer != "" && !v.entitled(signer, doc, j.Model):
		return someRight
	}
	return fullRight
}

func (j *judge) rightOf(v *View, m *Member) right {
	if !m.genuine() {
		return noRight
	}
	return j.right(v, v.StandingSince(m.Doc, j.signedFrom(m)), m.Doc.Authority(), m.Doc)
}

// settleAll gives every member its outcome. Keys go first, since all else hangs on them, and
// in a fixed order, so that the order of the batch cannot matter even where they hang on each other.
func (j *judge) settleAll() {
	var keys []*Member
	for i := range j.Members {
		m := &j.Members[i]
		if !m.dropped && isKey(m.Doc) && j.leads(m) {
			keys = append(keys, m)
		}
	}
	slices.SortFunc(keys, func(a, b *Member) int { return cmp.Compare(a.Doc.Ref.Key, b.Doc.Ref.Key) })
	for _, m := range keys {
		j.settle(m)
	}
	for i := range j.Members {
		if m := &j.Members[i]; !m.dropped && openToAll(m.Doc.Type) && !j.leads(m) {
			j.contest(m)
		}
	}
	for i := range j.Members {
		if m := &j.Members[i]; !m.dropped {
			j.settle(m)
		}
	}
}

// contest makes m the leader if it has the authority that the leader lacks, or as much and a higher revision.
func (j *judge) contest(m *Member) {
	leader := j.leaders[m.Doc.Ref]
	if j.rightOf(j.after, m) != fullRight {
		return
	}
	if r := j.rightOf(j.after, leader); r == someRight || r == fullRight && m.Doc.Revision > leader.Doc.Revision {
		j.leaders[m.Doc.Ref] = m
	}
}

func (j *judge) settle(m *Member) {
	if m.settled {
		return
	}
	m.settled = true // whoever comes round to it meanwhile sees what is stored
	switch leader := j.leaders[m.Doc.Ref]; {
	case leader == nil:
		m.Outcome, m.Note = Unchanged, "it is built in, and cannot be replaced"
	case leader != m:
		m.Outcome, m.Note = outranked(m.Doc, leader.Doc, "in the batch")
	default:
		j.succeed(m)
	}
}

// outranked words the outcome of doc, which does not replace holder.
func outranked(doc, holder *schema.Doc, where string) (Outcome, string) {
	switch {
	case doc.Revision < holder.Revision:
		return Older, fmt.Sprintf("revision %d is %s", holder.Revision, where)
	case bytes.Equal(doc.Content(), holder.Content()):
		return Unchanged, ""
	case doc.Revision > holder.Revision || doc.Authority() != holder.Authority():
		return Unchanged, fmt.Sprintf("revision %d from %q is %s, and stays: this one's signer has no better right to the index", holder.Revision, holder.Authority(), where)
	}
	return Unchanged, fmt.Sprintf("a different one with the same revision (%d) is %s, and stays; to replace it, sign with a higher revision", holder.Revision, where)
}

// succeed holds a leader against what is stored and remembered.
func (j *judge) succeed(m *Member) {
	doc := m.Doc
	if m.held = j.src.Holds(doc); m.held {
		m.Outcome, m.current = Unchanged, true
		m.spared = isKey(doc) && j.before.IsRevocation(doc)
		return
	}
	stored, at := j.src.Get(doc.Ref)
	j.classify(m, stored)
	history := History(j.src.Remembered(doc.Ref), stored, at)
	if len(history) == 0 {
		m.Outcome, m.current = Added, true
		return
	}
	v := j.after
	if isKey(doc) { // other keys may be unsettled yet, and a view never forgets how a key stood
		v = j.newAfter()
		v.standings[doc.Ref] = Standing{Status: Unrooted} // no revision of a key may draw its right from that key
	}
	claim, holder, standing := j.rightOf(v, m), noRight, Standing{}
	if stored != nil {
		standing = v.StandingSince(stored, at)
		holder = j.right(v, standing, stored.Authority(), stored)
		if holder > claim || holder == claim && (doc.Revision < stored.Revision || doc.Revision == stored.Revision && !cutsShort(doc, stored)) {
			m.Outcome, m.Note = outranked(doc, stored, "stored")
			m.current = m.Note == ""
			m.Clashes = !m.current && holder == claim && doc.Revision == stored.Revision
			return
		}
	}
	if bar := j.barrier(v, m, claim, history, stored); bar != "" {
		m.Outcome, m.Note = Older, bar
		return
	}
	m.Outcome, m.current = Added, true
	if stored != nil {
		m.Outcome, m.Note = Updated, replaces(doc, stored, standing, holder)
		m.Erases = standing.Status == Broken && v.StandingOf(PastRevisionOf(stored, at), doc).Stands()
	}
}

// barrier says which remembered revision keeps m out, if one does.
func (j *judge) barrier(v *View, m *Member, claim right, history []PastRevision, stored *schema.Doc) string {
	doc := m.Doc
	for _, s := range slices.Backward(history) {
		// A revocation outlives its signer: whoever stole that signer's key might also hold the one revoked.
		if isKey(doc) && s.liftedBy(newKey(doc)) && (doc.Revision <= s.Revision || claim == noRight) {
			return fmt.Sprintf("revision %d revoked the key, and only a higher revision can lift that", s.Revision)
		}
		if stored != nil && s.Is(stored) {
			continue
		}
		if r := j.right(v, v.StandingOf(s, doc), s.Authority, doc); r > claim && s.Key != "" || r >= claim && doc.Revision < s.Revision {
			return fmt.Sprintf("revision %d was stored before, and is still remembered", s.Revision)
		}
	}
	return ""
}

func replaces(doc, stored *schema.Doc, standing Standing, holder right) string {
	note := fmt.Sprintf("it replaces revision %d", stored.Revision)
	switch {
	case doc.Revision > stored.Revision:
		return note
	case holder == noRight:
		return note + ", which is " + string(standing.Status)
	case holder == someRight:
		return note + ", whose signer has no authority over it"
	}
	return note + ", since a revocation wins a tie"
}

// signedFrom returns a time of storing for m. The true one hangs on the clock floor, and that on the
// outcomes; but a member passes only if its key is valid then, so any time that the key covers will do.
func (j *judge) signedFrom(m *Member) time.Time {
	if j.Historic || m.Doc.Type.Timestamped {
		return m.Stored
	}
	if k, _ := j.lookUp(schema.KeyRef(m.Doc.SignKeyID())); k != nil {
		since, _ := k.Validity()
		return since
	}
	return m.Stored
}

// lookUp returns the built-in, arriving or stored assertion that would hold ref. Only a genuine member can.
func (j *judge) lookUp(ref schema.Ref) (*schema.Doc, *Member) {
	if doc := j.roots.Get(ref); doc != nil {
		return doc, nil
	}
	if m := j.leaders[ref]; m != nil && m.genuine() {
		if j.settle(m); m.current {
			return m.Doc, m
		}
	}
	return j.fetch(ref).doc, nil
}

func (j *judge) newAfter() *View { return NewView(j.roots, withBatch{j}, j.clock) }

// withBatch is the Source that storing the batch would produce.
type withBatch struct{ *judge }

func (a withBatch) Get(ref schema.Ref) (*schema.Doc, time.Time) {
	doc, m := a.lookUp(ref)
	if m != nil {
		return doc, a.signedFrom(m)
	}
	return doc, a.fetch(ref).stored
}

func (a withBatch) Find(t *schema.Type, filter map[string]string) []*schema.Doc {
	var found []*schema.Doc
	seen := map[schema.Ref]bool{}
	for _, doc := range slices.Concat(a.src.Find(t, filter), a.arriving(t, filter)) {
		if !seen[doc.Ref] {
			seen[doc.Ref] = true
			if doc, _ = a.lookUp(doc.Ref); doc != nil && doc.Matches(filter) {
				found = append(found, doc)
			}
		}
	}
	return found
}

func (a withBatch) Holds(doc *schema.Doc) bool {
	held, _ := a.lookUp(doc.Ref)
	return held != nil && bytes.Equal(held.Bytes(), doc.Bytes())
}

func (a withBatch) Remembered(ref schema.Ref) []PastRevision { return a.src.Remembered(ref) }

// arriving returns the members of a type that have the value of filter's one header. It sorts them once, as there may be many.
func (j *judge) arriving(t *schema.Type, filter map[string]string) []*schema.Doc {
	for header, value := range filter {
		by := [2]string{t.Name, header}
		if j.sorted[by] == nil {
			j.sorted[by] = map[string][]*schema.Doc{}
			for i := range j.Members {
				if m := &j.Members[i]; m.Doc.Type == t && j.leads(m) {
					j.sorted[by][m.Doc.Text(header)] = append(j.sorted[by][m.Doc.Text(header)], m.Doc)
				}
			}
		}
		return j.sorted[by][value]
	}
	return nil
}
