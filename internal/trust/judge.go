package trust

import (
	"bytes"
	"fmt"
	"strconv"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
)

// The ways in which a batch fails, apart from its keys, signatures and rules.
const (
	UnsupportedFormat fault.Kind = "unsupported-format"
	Circular          fault.Kind = "circular-chain"
	UnsoundSupport    fault.Kind = "unsound-prerequisite"
)

// Verdict is the result of judging a batch. Each member has its own part.
type Verdict struct {
	// Err lists all that is wrong. It is nil if the batch may be stored.
	Err *fault.Error
	// Proven is the latest time that the batch shows to have passed.
	Proven time.Time
}

// judge holds a batch against the state that storing it would produce, so the order of members cannot matter.
type judge struct {
	*Batch
	src   Source
	clock Clock

	stored  map[schema.Ref]memoryEntry // what has been read from src
	keys    map[schema.Ref]*key
	owners  map[string][]*schema.Doc // the batch's keys, by account
	visits  map[schema.Ref]visit
	current *Member // the member on whose behalf stored assertions are being checked

	findings findings
}

type visit uint8

const (
	unvisited visit = iota
	visiting
	passed
	failed
)

// Judge decides the batch against src, which must not change until the members are stored.
func (b *Batch) Judge(src Source, clock Clock) Verdict {
	j := &judge{
		Batch: b, src: src,
		stored: map[schema.Ref]memoryEntry{},
		keys:   map[schema.Ref]*key{},
		owners: map[string][]*schema.Doc{},
		visits: make(map[schema.Ref]visit, len(b.leaders)),
	}
	var proven time.Time
	for i := range b.Members {
		m := &b.Members[i]
		if m.dropped {
			continue
		}
		m.Outcome, m.Note = j.outcome(m)
		if !b.Historic {
			m.Stored = clock.Now()
		}
		m.Err, m.current = nil, m.Changes() || m.Outcome == Unchanged && m.Note == ""
		if b.leaders[m.Doc.Ref] != m {
			continue
		}
		if m.Doc.Type.Name == "account-key" && m.Changes() {
			owner := m.Doc.Text("account-id")
			j.owners[owner] = append(j.owners[owner], m.Doc)
		}
		// Counting it before its chain is judged is safe: if the chain fails, nothing is stored.
		if !m.verified || m.signature == nil {
			proven = later(proven, b.roots.proof(m.Doc))
		}
	}
	j.clock = clock
	j.clock.Floor = later(clock.Floor, proven)
	for i := range b.Members {
		if m := &b.Members[i]; !m.dropped {
			j.admit(m)
		}
	}
	return Verdict{Err: j.findings.summary(), Proven: proven}
}

func (j *judge) outcome(m *Member) (Outcome, string) {
	doc := m.Doc
	if j.roots.Get(doc.Ref) != nil {
		return Unchanged, "it is built in, and cannot be replaced"
	}
	rival, where := j.leaders[doc.Ref].Doc, "in the batch"
	if j.leaders[doc.Ref] == m {
		if j.src.Holds(doc) {
			return Unchanged, ""
		}
		rival, _ = j.src.Get(doc.Ref)
		where = "stored"
	}
	if rival == nil {
		if least := j.src.LeastRevision(doc.Ref); doc.Revision < least {
			return Older, fmt.Sprintf("revision %d was stored before, and is still remembered", least)
		}
		return Added, ""
	}
	switch {
	case doc.Revision > rival.Revision:
		return Updated, fmt.Sprintf("it replaces revision %d", rival.Revision)
	case doc.Revision < rival.Revision:
		return Older, fmt.Sprintf("revision %d is %s", rival.Revision, where)
	case !bytes.Equal(doc.Content(), rival.Content()):
		return Unchanged, fmt.Sprintf("a different one with the same revision (%d) is %s, and stays; to replace it, sign with a higher revision", rival.Revision, where)
	}
	return Unchanged, ""
}

func (j *judge) admit(m *Member) {
	j.current = m
	switch t := m.Doc.Type; {
	case m.Doc.Format > t.MaxFormat:
		j.refuse(m.Doc, m, fault.Refuse(UnsupportedFormat, "it has format %d, and this assertd knows %s up to format %d", m.Doc.Format, t.Name, t.MaxFormat).
			With("format", strconv.FormatInt(m.Doc.Format, 10)).With("supported", strconv.FormatInt(t.MaxFormat, 10)).
			Next("upgrade assertd, or get the assertion in an older format"))
	case len(t.Index) == 0:
		j.refuse(m.Doc, m, fault.From(m.Doc.CheckRule(j)))
	case j.leaders[m.Doc.Ref] == m:
		j.visit(m.Doc.Ref)
	}
}

// visit judges the batch's member for ref, or else the stored assertion, and all that it stands on.
// Stored ones are checked again, as snapd does: nothing new may be built on a key that has run out.
func (j *judge) visit(ref schema.Ref) bool {
	if state := j.visits[ref]; state != unvisited {
		return state == passed
	}
	doc, m := (*schema.Doc)(nil), j.leaders[ref]
	if m != nil {
		doc = m.Doc
		defer func(outer *Member) { j.current = outer }(j.current)
		j.current = m
	} else {
		doc = j.fetch(ref).doc
	}
	j.visits[ref] = visiting
	ok := j.check(doc, m)
	j.visits[ref] = failed
	if ok {
		j.visits[ref] = passed
	} else if m != nil {
		m.Outcome = Refused
	}
	return ok
}

// check judges one assertion; m is nil if it is a stored one.
func (j *judge) check(doc *schema.Doc, m *Member) bool {
	keyRef := schema.KeyRef(doc.SignKeyID())
	k := j.key(keyRef)
	// The signature comes first: if the text was edited, whatever else is wrong is a distraction.
	if err := j.signatureOf(m, k); err != nil {
		return j.refuse(doc, m, err)
	}
	supported := true
	for _, ref := range append(doc.Prerequisites(), keyRef) {
		supported = j.need(doc, m, ref) && supported
	}
	if k != nil && !doc.Type.NoAuthority {
		if err := j.checkKey(k, doc, m); err != nil {
			return j.refuse(doc, m, err)
		}
	}
	for _, ref := range doc.Supporting() {
		if _, found := j.Get(ref); !found {
			supported = j.need(doc, m, ref) && supported
		}
	}
	if !supported {
		return false
	}
	if err := doc.CheckRule(j); err != nil {
		return j.refuse(doc, m, fault.From(err))
	}
	return true
}

func (j *judge) signatureOf(m *Member, k *key) *fault.Error {
	switch {
	case m == nil || m.Doc.Type.NoAuthority: // the type's rule verifies those
		return nil
	case m.verified:
	case k == nil:
		return checkWithoutKey(m.Doc)
	default: // the key arrived after Prepare
		m.signature, m.verified = CheckSignature(k.Doc, m.Doc), true
	}
	return m.signature
}

func (j *judge) checkKey(k *key, doc *schema.Doc, m *Member) *fault.Error {
	clock := j.clock
	switch {
	case j.Historic && m != nil:
		clock = Clock{System: signedAt(doc, m.Stored)}
	case j.Historic:
		clock = Clock{System: signedAt(doc, j.fetch(doc.Ref).stored)}
	case m != nil:
		// With the clock behind, the key may start after the floor. It cannot have signed before it started.
		m.Stored = later(clock.Now(), k.since)
	}
	if err := k.checkClock(clock); err != nil {
		return err
	}
	return k.checkFit(doc)
}

// need reports whether ref is there and sound. If the fault is not another member's, it is held against the current one.
func (j *judge) need(doc *schema.Doc, m *Member, ref schema.Ref) bool {
	if j.roots.Get(ref) != nil {
		return true
	}
	if _, found := j.Get(ref); !found {
		j.blame(j.findings.lack(ref, doc, m, j.src.LeastRevision(ref)))
		return false
	}
	if j.visits[ref] == visiting {
		return j.refuse(doc, m, fault.Refuse(Circular, "it needs %v, which in turn rests on it, so the chain never reaches a trusted root", ref).
			With("needs", ref.String()).
			Next("have a trusted authority sign the key; to make it a root of your own, start the daemon with --trust FILE"))
	}
	ok := j.visit(ref)
	if !ok && j.leaders[ref] == nil {
		j.blame(fault.Refuse(UnsoundSupport, "it rests on the stored %v, which no longer verifies", ref).
			With("needs", ref.String()).Next("add a newer revision of that; assertd explain shows its chain"))
	}
	return ok
}

func (j *judge) refuse(doc *schema.Doc, m *Member, err *fault.Error) bool {
	j.findings.add(doc, m, err)
	if m != nil {
		m.Err, m.Outcome = err, Refused
	}
	return false
}

func (j *judge) blame(err *fault.Error) {
	if j.current.Err == nil {
		j.current.Err = err
	}
}

func (j *judge) fetch(ref schema.Ref) memoryEntry {
	e, read := j.stored[ref]
	if !read {
		e.doc, e.stored = j.src.Get(ref)
		j.stored[ref] = e
	}
	return e
}

func (j *judge) key(ref schema.Ref) *key {
	if j.keys[ref] == nil {
		if doc, found := j.Get(ref); found {
			j.keys[ref] = newKey(doc)
		}
	}
	return j.keys[ref]
}

// Get implements schema.View: what would be current once the batch is stored.
func (j *judge) Get(ref schema.Ref) (*schema.Doc, bool) {
	if doc := j.roots.Get(ref); doc != nil {
		return doc, true
	}
	if m := j.leaders[ref]; m != nil && m.current {
		return m.Doc, true
	}
	doc := j.fetch(ref).doc
	return doc, doc != nil
}

// Trusted implements schema.View.
func (j *judge) Trusted(accountID string) bool { return j.roots.Trusted(accountID) }

// KeysOf implements schema.View. As in snapd, a name that this batch frees cannot be reused in it.
func (j *judge) KeysOf(accountID string) []*schema.Doc {
	t, filter := mustType("account-key"), map[string]string{"account-id": accountID}
	return append(append(j.roots.Find(t, filter), j.src.Find(t, filter)...), j.owners[accountID]...)
}

func mustType(name string) *schema.Type {
	t, err := schema.Lookup(name)
	if err != nil {
		panic(err)
	}
	return t
}
