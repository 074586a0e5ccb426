package trust

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
)

// The ways in which a batch fails, apart from its keys, signatures and rules.
const (
	UnsupportedFormat fault.Kind = "unsupported-format"
	Circular          fault.Kind = "circular-chain"
	UnsoundSupport    fault.Kind = "unsound-prerequisite"
	NotTheBuiltIn     fault.Kind = "differs-from-built-in"
)

// Verdict is the result of judging a batch. Each member has its own part.
type Verdict struct {
	// Err lists all that is wrong. It is nil if the batch may be stored.
	Err *fault.Error
	// Proven is the latest time that the new members show to have passed.
	Proven Proof
	// After is what would be known once the batch is stored. It reads the Source that was judged against.
	After *View
}

// judge holds a batch against the state that storing it would produce, so the order of members cannot matter.
type judge struct {
	*Batch
	src           Source
	clock         Clock
	before, after *View

	stored  map[schema.Ref]memoryEntry // what has been read from src
	keys    map[schema.Ref]*key
	sorted  map[[2]string]map[string][]*schema.Doc // see arriving
	visits  map[schema.Ref]*visit                  // of stored assertions
	current *Member                                // the member on whose behalf stored assertions are being checked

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
	b.verifyRest(src)
	j := &judge{
		Batch: b, src: src, clock: clock, before: NewView(b.roots, src, clock),
		stored: map[schema.Ref]memoryEntry{},
		keys:   map[schema.Ref]*key{},
		sorted: map[[2]string]map[string][]*schema.Doc{},
		visits: map[schema.Ref]*visit{},
	}
	j.after = j.newAfter()
	for i := range b.Members {
		if m := &b.Members[i]; !m.dropped {
			*m = Member{Doc: m.Doc, Stored: m.Stored, position: m.position, signature: m.signature, verified: m.verified}
			if !b.Historic {
				m.Stored = clock.Now()
			}
		}
	}
	j.settleAll()
	// Counting it before its chain is judged is safe: if the chain fails, nothing is stored.
	proven := j.proven()
	j.clock.Floor = later(clock.Floor, proven.At)
	j.admitAll()
	refusal := j.findings.summary()
	if refusal != nil {
		b.nameLostRevocations(refusal)
	}
	return Verdict{Err: refusal, Proven: proven, After: j.after}
}

// verifyRest checks the signatures whose keys have been stored since Prepare, or that have only now come to matter.
func (b *Batch) verifyRest(src Source) {
	if !b.gaveUp {
		b.Prepare(src)
		_ = b.Verify(context.Background()) // only a context makes it fail
	}
}

// proven leaves out what is stored already, so that an old file cannot undo a reset of the floor.
func (j *judge) proven() (best Proof) {
	var latest time.Time
	for i := range j.Members {
		m := &j.Members[i]
		if m.dropped || !m.Changes() || !m.genuine() {
			continue
		}
		if at, _ := m.Doc.Time("timestamp"); at.After(latest) {
			if p := j.roots.Proof(m.Doc); p.Type != "" && j.after.Standing(m.Doc).Stands() {
				best, latest = p, at
			}
		}
	}
	return best
}

// admitAll goes through the members until there is no hope. What it does not reach counts as refused.
func (j *judge) admitAll() {
	for i := range j.Members {
		switch m := &j.Members[i]; {
		case m.dropped:
		case j.thorough || !j.findings.hopeless() || m.revokes && m.genuine():
			j.admit(m)
		case m.visit == unvisited:
			m.Outcome = Refused
		}
	}
}

func (j *judge) admit(m *Member) {
	j.current = m
	switch t, builtIn := m.Doc.Type, j.roots.Get(m.Doc.Ref); {
	case m.Doc.Format > t.MaxFormat:
		j.refuse(m.Doc, m, fault.Refuse(UnsupportedFormat, "it has format %d, and this assertd knows %s up to format %d", m.Doc.Format, t.Name, t.MaxFormat).
			With("format", strconv.FormatInt(m.Doc.Format, 10)).With("supported", strconv.FormatInt(t.MaxFormat, 10)).
			Next("upgrade assertd, or get the assertion in an older format"))
	case len(t.Index) == 0:
		j.refuse(m.Doc, m, fault.From(m.Doc.CheckRule(j)))
	case j.leads(m):
		j.visit(m.Doc.Ref)
	case !j.Strict:
	case builtIn != nil && !bytes.Equal(m.Doc.Content(), builtIn.Content()):
		j.refuse(m.Doc, m, fault.Refuse(NotTheBuiltIn, "it differs from the built-in assertion of its index (revision %d), so nothing vouches for it", builtIn.Revision).
			Next("leave it out: a device has its roots already"))
	case m.signature != nil:
		j.refuse(m.Doc, m, m.signature)
	case builtIn != nil && j.awaitsCheck(m):
		j.refuse(m.Doc, m, fault.Refuse(NotTheBuiltIn, "its signature differs from that of the built-in assertion, and its key is not known").
			Next("leave it out: a device has its roots already"))
	}
}

// state returns how far the member for ref, or else the stored assertion, has been judged.
func (j *judge) state(ref schema.Ref) *visit {
	if m := j.leaders[ref]; m != nil {
		return &m.visit
	}
	if j.visits[ref] == nil {
		j.visits[ref] = new(visit)
	}
	return j.visits[ref]
}

// visit judges the batch's member for ref, or else the stored assertion, and all that it stands on.
// Stored ones are checked again, as snapd does: nothing new may be built on a key that has run out.
func (j *judge) visit(ref schema.Ref) bool {
	state := j.state(ref)
	if *state != unvisited {
		return *state == passed
	}
	doc, m := (*schema.Doc)(nil), j.leaders[ref]
	if m != nil {
		doc = m.Doc
		defer func(outer *Member) { j.current = outer }(j.current)
		j.current = m
	} else {
		doc = j.fetch(ref).doc
	}
	*state = visiting
	ok := j.check(doc, m)
	*state = failed
	if ok {
		*state = passed
	} else if m != nil {
		m.Outcome, m.restamped = Refused, false
	}
	return ok
}

// check judges one assertion; m is nil if it is a stored one.
func (j *judge) check(doc *schema.Doc, m *Member) bool {
	// The signature comes first: if the text was edited, whatever else is wrong is a distraction.
	if err := signatureOf(m); err != nil {
		return j.refuse(doc, m, err)
	}
	supported := true
	if m == nil || !m.spared {
		supported = j.needAll(doc, m, doc.Prerequisites())
	}
	k, rooted := j.needKey(doc, m)
	if k != nil && !doc.Type.NoAuthority {
		if err := j.checkKey(k, doc, m, rooted); err != nil {
			return j.refuse(doc, m, err)
		}
	}
	for _, ref := range doc.Supporting() {
		if _, found := j.Get(ref); !found {
			supported = j.need(doc, m, ref) && supported
		}
	}
	switch {
	case !supported || !rooted:
		return false
	case m != nil && !m.genuine():
		return j.unverified(k, m)
	}
	if err := j.checkRule(doc, m); err != nil {
		return j.refuse(doc, m, fault.From(err))
	}
	return true
}

func signatureOf(m *Member) *fault.Error {
	switch {
	case m == nil || m.Doc.Type.NoAuthority:
		return nil
	case m.Doc.Type.Name == "base-declaration" && m.Doc.Unsigned():
		return fault.Refuse(pgp.MalformedSignature, "it has $builtin in place of a signature").Next(schema.AdoptRemedy)
	case m.verified:
		return m.signature
	}
	return checkWithoutKey(m.Doc)
}

// unverified refuses a member whose key passes but checked no signature: it cannot be read, or Verify gave up.
func (j *judge) unverified(k *key, m *Member) bool {
	if _, err := k.PublicKey(); err != nil {
		return j.refuse(m.Doc, m, fault.From(err))
	}
	if !j.gaveUp {
		return j.refuse(m.Doc, m, fault.Fail(fault.Internal, "its signature was not checked"))
	}
	return false
}

// checkRule spares a revocation, and what was accepted before, the rule that a key's name be free.
func (j *judge) checkRule(doc *schema.Doc, m *Member) error {
	if isKey(doc) && (m == nil || m.held || m.revokes) {
		return doc.CheckSigner(&authorityView{view: j.after})
	}
	return doc.CheckSigner(j)
}

// needKey returns doc's signing key, if there is one, and reports whether its chain passes.
func (j *judge) needKey(doc *schema.Doc, m *Member) (k *key, rooted bool) {
	ref := schema.KeyRef(doc.SignKeyID())
	k, rooted = j.key(ref), j.need(doc, m, ref)
	switch leader := j.leaders[ref]; {
	case k == nil && !doc.Type.NoAuthority:
		// The key will need its account, and nobody should have to learn that by trying again.
		account := schema.AccountRef(doc.Authority())
		if _, found := j.Get(account); !found && !slices.Contains(doc.Prerequisites(), account) {
			j.need(doc, m, account)
		}
	case rooted && leader != nil && leader.spared:
		rooted = j.needAll(doc, m, k.Prerequisites())
	}
	return k, rooted
}

func (j *judge) checkKey(k *key, doc *schema.Doc, m *Member, rooted bool) *fault.Error {
	clock := j.clock
	switch {
	case j.Historic && m != nil:
		clock = Clock{System: signedAt(doc, m.Stored)}
	case j.Historic:
		clock = Clock{System: signedAt(doc, j.fetch(doc.Ref).stored)}
	case m != nil:
		// With the clock behind, the key may start after the floor. It cannot have signed before it started.
		m.Stored = later(clock.Now(), k.since)
		j.mendTime(k, m)
	}
	if err := k.checkClock(clock); err != nil {
		return err
	}
	if !rooted {
		return k.checkOwner(doc)
	}
	return k.checkFit(doc)
}

// mendTime has bytes that are stored already written again, if a wrong clock gave them their time of storing.
func (j *judge) mendTime(k *key, m *Member) {
	if !m.held || m.Doc.Type.Timestamped {
		return
	}
	if stored := j.fetch(m.Doc.Ref).stored; !k.covers(stored) || stored.After(m.Stored) && !j.clock.Behind() {
		m.restamped, m.Note = true, "its time of storing is corrected from "+Date(stored)
	}
}

func (j *judge) needAll(doc *schema.Doc, m *Member, refs []schema.Ref) bool {
	all := true
	for _, ref := range refs {
		all = j.need(doc, m, ref) && all
	}
	return all
}

// need reports whether ref is there and sound. If the fault is not another member's, it is held against the current one.
func (j *judge) need(doc *schema.Doc, m *Member, ref schema.Ref) bool {
	if j.roots.Get(ref) != nil {
		return true
	}
	if _, found := j.Get(ref); !found {
		j.blame(j.findings.lack(ref, doc, m, j.remedy(ref, doc)))
		return false
	}
	if *j.state(ref) == visiting {
		return j.refuse(doc, m, fault.Refuse(Circular, "it needs %v, which in turn rests on it, so the chain never reaches a trusted root", ref).
			With("needs", ref.String()).Next("have a trusted authority sign the key; or, %s", schema.OwnRootRemedy))
	}
	ok := j.visit(ref)
	if !ok && j.leaders[ref] == nil {
		j.blame(fault.Refuse(UnsoundSupport, "it rests on the stored %v, which no longer verifies", ref).
			With("needs", ref.String()).Next("add a newer revision of that; assertd explain shows its chain"))
	}
	return ok
}

// remedy says how to come by ref, which doc needs.
func (j *judge) remedy(ref schema.Ref, doc *schema.Doc) string {
	if history := j.src.Remembered(ref); len(history) > 0 && history[len(history)-1].Revision > 0 {
		return fmt.Sprintf("add revision %d of it or a later one: that revision was stored once, so older ones do not count", history[len(history)-1].Revision)
	}
	if doc.Type.Name == "device-session-request" && ref.Type == "account-key" { // no account-key certifies a device's key
		return "this is a device's proof, which is not for storing; check it with assertd check --proof NONCE FILE"
	}
	// Only a root signs accounts and keys, and no store has a root that this device lacks.
	ofSigner := ref == schema.KeyRef(doc.SignKeyID()) || ref == schema.AccountRef(doc.Authority())
	if ofSigner && (isKey(doc) || doc.Type.Name == "account") && !j.roots.Trusted(doc.Authority()) {
		return schema.OwnRootRemedy
	}
	return "get it from its signer, or with assertd fetch " + Selector(ref) + ", and add it too"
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

// Get implements schema.View: what would be current once the batch is stored, if all of it were genuine.
func (j *judge) Get(ref schema.Ref) (*schema.Doc, bool) {
	if m := j.leaders[ref]; m != nil && m.current {
		return m.Doc, true
	}
	doc, _ := j.lookUp(ref)
	return doc, doc != nil
}

// Trusted implements schema.View.
func (j *judge) Trusted(accountID string) bool { return j.roots.Trusted(accountID) }

// KeysOf implements schema.View. As in snapd, a name that this batch frees cannot be reused in it.
// A key whose certifier does not stand holds no name, or a thief could take them all.
func (j *judge) KeysOf(accountID string) []*schema.Doc {
	filter := map[string]string{"account-id": accountID}
	keys := slices.Concat(j.before.Find("account-key", filter), j.after.Find("account-key", filter))
	return slices.DeleteFunc(keys, func(doc *schema.Doc) bool { return !j.after.Standing(doc).Stands() })
}

func mustType(name string) *schema.Type {
	t, err := schema.Lookup(name)
	if err != nil {
		panic(err)
	}
	return t
}
