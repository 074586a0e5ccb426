package trust

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/pgp"
	"github.com/assertd/assertd/internal/schema"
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

	position  int            // in the input, from 1
	key       *pgp.PublicKey // to verify with; nil if unknown or not needed
	verified  bool           // signature holds the result
	signature *fault.Error
	current   bool // it is what the database would hold after the batch
	dropped   bool
}

// Changes reports whether the member is to be written.
func (m *Member) Changes() bool { return m.Outcome == Added || m.Outcome == Updated }

// Batch is a set of assertions judged together, whatever their order. Call
// Prepare, Verify and Judge in turn. Only Verify is slow, and it needs no
// Source, so it can run outside any transaction: a key's id fixes its numbers,
// so a signature found good stays good whatever is stored meanwhile.
type Batch struct {
	Members []Member
	// Historic asks whether each key was valid when it signed, not whether it still is.
	// It is for assertions that a database has accepted before.
	Historic bool

	roots   *Roots
	leaders map[schema.Ref]*Member // of members with one Ref, the first with the highest revision
}

// NewBatch starts the judging of docs.
func NewBatch(roots *Roots, docs []*schema.Doc) *Batch {
	b := &Batch{roots: roots, Members: make([]Member, len(docs))}
	for i, doc := range docs {
		b.Members[i] = Member{Doc: doc, position: i + 1}
	}
	b.elect()
	return b
}

func (b *Batch) elect() {
	b.leaders = make(map[schema.Ref]*Member, len(b.Members))
	for i := range b.Members {
		m := &b.Members[i]
		if m.dropped || b.roots.Get(m.Doc.Ref) != nil {
			continue
		}
		if rival := b.leaders[m.Doc.Ref]; rival == nil || m.Doc.Revision > rival.Doc.Revision {
			b.leaders[m.Doc.Ref] = m
		}
	}
}

// Prepare finds each member's signing key. Bytes that are stored already were verified then, and need none.
func (b *Batch) Prepare(src Source) {
	keys := map[string]*pgp.PublicKey{}
	for i := range b.Members {
		m := &b.Members[i]
		if b.leaders[m.Doc.Ref] != m || m.Doc.Type.NoAuthority {
			continue
		}
		if m.verified = src.Holds(m.Doc); m.verified {
			continue
		}
		id := m.Doc.SignKeyID()
		if _, tried := keys[id]; !tried {
			keys[id] = b.publicKey(src, schema.KeyRef(id))
		}
		m.key = keys[id]
	}
}

func (b *Batch) publicKey(src Source, ref schema.Ref) *pgp.PublicKey {
	doc := b.roots.Get(ref)
	if m := b.leaders[ref]; m != nil {
		doc = m.Doc
	} else if doc == nil {
		doc, _ = src.Get(ref)
	}
	if doc == nil {
		return nil
	}
	key, _ := doc.PublicKey() // Judge reports a key that cannot be read
	return key
}

// Verify checks the signatures on all cores.
func (b *Batch) Verify(ctx context.Context) error {
	var (
		next    atomic.Int64
		workers sync.WaitGroup
	)
	work := func() {
		for ctx.Err() == nil {
			i := int(next.Add(1)) - 1
			if i >= len(b.Members) {
				return
			}
			if m := &b.Members[i]; m.key != nil {
				m.signature, m.verified = checkSignature(m.key, m.Doc), true
			}
		}
	}
	for range min(runtime.NumCPU(), runtime.GOMAXPROCS(0), len(b.Members)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	return ctx.Err()
}

// Sift judges the batch as Judge does, but sets aside the members that fail until the rest passes.
func (b *Batch) Sift(src Source, clock Clock) Verdict {
	for {
		verdict := b.Judge(src, clock)
		failed := func(m Member) bool { return m.Err != nil && !m.dropped }
		if !slices.ContainsFunc(b.Members, failed) {
			return verdict
		}
		for i := range b.Members {
			b.Members[i].dropped = b.Members[i].Err != nil
		}
		b.elect()
	}
}

func checkSignature(key *pgp.PublicKey, doc *schema.Doc) *fault.Error {
	if err := key.Verify(doc.Content(), doc.Signature()); err != nil {
		return signatureFault(err, doc)
	}
	return nil
}

// CheckSignature verifies doc's signature, and nothing else, against its account-key.
func CheckSignature(accountKey, doc *schema.Doc) *fault.Error {
	key, err := accountKey.PublicKey()
	if err != nil {
		return fault.From(err)
	}
	return checkSignature(key, doc)
}

// checkWithoutKey notices most edits even when the signing key is missing.
func checkWithoutKey(doc *schema.Doc) *fault.Error {
	sig, err := pgp.ParseSignature(doc.Signature())
	if err == nil && !sig.Fits(doc.Content()) {
		err = fault.Refuse(pgp.BadSignature, "the content differs from what was signed")
	}
	if err != nil {
		return signatureFault(err, doc)
	}
	return nil
}

func signatureFault(err error, doc *schema.Doc) *fault.Error {
	e := fault.From(err).With("key", doc.SignKeyID()).With("authority-id", doc.Authority())
	if e.Kind == pgp.BadSignature {
		return e.Next("use the file as it was signed; after any edit, %s must sign it again", fault.Quote(doc.Authority()))
	}
	return e
}
