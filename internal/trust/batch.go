package trust

import (
	"slices"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
)

// Outcome is what becomes of one member of a batch.
type Outcome string

// The outcomes.
const (
	Added     Outcome = "added"
	Updated   Outcome = "updated"
	Unchanged Outcome = "unchanged"
	Older     Outcome = "older"
	Refused   Outcome = "refused"
)

// Member is one assertion of a batch and, after Judge, the verdict on it.
type Member struct {
	Doc *schema.Doc
	// Stored is the time to record with it. In a Historic batch the caller sets it.
	Stored time.Time

	Outcome Outcome
	// Note says what the outcome alone would hide.
	Note string
	// Err is set if the fault is this member's own, not that of another member which it needs.
	Err *fault.Error
	// Clashes means that another text of the same revision, with as good a right, is stored and stays.
	Clashes bool
	// Erases means that the revision which it replaces must not be remembered: that one
	// fails by its own text, which is about to go, and would afterwards seem to stand.
	Erases bool

	position  int // in the input, from 1
	signature *fault.Error
	verified  bool // signature holds the result
	held      bool // these very bytes are stored
	settled   bool // Outcome has been worked out
	current   bool // it is what the database would hold after the batch
	revokes   bool // it is a revocation
	spared    bool // it needs its signing chain only
	restamped bool // it is stored already, but with a wrong time
	dropped   bool
	visit     visit
}

// Changes reports whether the member is to be written.
func (m *Member) Changes() bool { return m.Outcome == Added || m.Outcome == Updated || m.restamped }

// genuine reports whether the signature is known to be good. The type's rule verifies those that have no authority.
func (m *Member) genuine() bool { return m.verified && m.signature == nil || m.Doc.Type.NoAuthority }

// Batch is a set of assertions judged together, whatever their order. Call
// Prepare, Verify and Judge in turn. Only Verify is slow, and it needs no
// Source, so it can run outside any transaction: a key's id fixes its numbers,
// so a signature found good stays good whatever is stored meanwhile.
type Batch struct {
	Members []Member
	// Historic asks whether each key was valid when it signed, not whether it still is.
	// It is for assertions that a database has accepted before.
	Historic bool
	// Strict also refuses what snapd passes over unread: another text
	// for a built-in assertion, and a forgery that another member outranks.
	Strict bool
	// Model is the device's own, if it has one. It says who may sign for the brand.
	Model schema.Ref

	roots   *Roots
	leaders map[schema.Ref]*Member // of members with one Ref, the one that counts
	vouched map[string]*pgp.PublicKey
	// thorough means that members are set aside one by one, so that no number of faults ends the search.
	thorough bool
	gaveUp   bool
}

// NewBatch starts the judging of docs.
func NewBatch(roots *Roots, docs []*schema.Doc) *Batch {
	b := &Batch{roots: roots, Members: make([]Member, len(docs)), vouched: map[string]*pgp.PublicKey{}}
	for i, doc := range docs {
		b.Members[i] = Member{Doc: doc, position: i + 1}
	}
	b.elect()
	return b
}

// elect picks for each Ref the first member with the highest revision. A key that ends earlier wins a tie.
func (b *Batch) elect() {
	b.leaders = make(map[schema.Ref]*Member, len(b.Members))
	for i := range b.Members {
		m := &b.Members[i]
		if m.dropped || b.roots.Get(m.Doc.Ref) != nil {
			continue
		}
		rival := b.leaders[m.Doc.Ref]
		if rival == nil || m.Doc.Revision > rival.Doc.Revision || m.Doc.Revision == rival.Doc.Revision && cutsShort(m.Doc, rival.Doc) {
			b.leaders[m.Doc.Ref] = m
		}
	}
}

func (b *Batch) leads(m *Member) bool { return b.leaders[m.Doc.Ref] == m }

// drop sets aside the members that fit, and reports whether there were any.
func (b *Batch) drop(fits func(*Member) bool) (dropped bool) {
	for i := range b.Members {
		if m := &b.Members[i]; !m.dropped && fits(m) {
			m.dropped, m.restamped, m.Outcome, dropped = true, false, Refused, true
		}
	}
	if dropped {
		b.elect()
	}
	return dropped
}

// JudgeEach judges the batch as Judge does, but sets aside the members that fail until the rest passes.
func (b *Batch) JudgeEach(src Source, clock Clock) Verdict {
	b.thorough, b.gaveUp = true, false
	for {
		verdict := b.Judge(src, clock)
		if !b.drop(func(m *Member) bool { return m.Err != nil }) {
			return verdict
		}
	}
}

// ReplacesKeys reports whether the batch has a well signed account-key that differs from a stored one.
func (b *Batch) ReplacesKeys(src Source) bool {
	return slices.ContainsFunc(b.Members, func(m Member) bool {
		if !isKey(m.Doc) || m.held || !m.genuine() {
			return false
		}
		stored, _ := src.Get(m.Doc.Ref)
		return stored != nil
	})
}
