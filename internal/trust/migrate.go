package trust

import (
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// UnknownSigningTime is the kind of an assertion that nothing shows to be older than its key's end.
const UnknownSigningTime fault.Kind = "unknown-signing-time"

// JudgeMigrated judges assertions that another database held, and asks of each key only that it was valid
// when it signed. written gives, for each member, when that database wrote it; zero if unknown.
func (b *Batch) JudgeMigrated(src Source, clock Clock, written []time.Time) Verdict {
	b.Historic = true
	for i := range b.Members {
		m := &b.Members[i]
		k := b.newestKey(src, m.Doc)
		switch {
		case src.Holds(m.Doc):
			_, m.Stored = src.Get(m.Doc.Ref)
		case k == nil || m.Doc.Type.NoAuthority || m.signature != nil:
			m.Stored = clock.Now()
		case k.endedBy(clock.Now()):
			m.Stored = k.evidence(m.Doc, written[i], clock.Now())
		default:
			m.Stored = later(clock.Now(), k.since)
			// History excuses a key that has ended, not one that has yet to start.
			if m.Err = k.checkClock(clock); m.Err != nil {
				m.Outcome, m.dropped = Refused, true
			}
		}
	}
	b.elect()
	verdict := b.JudgeEach(src, clock)
	for i := range b.Members {
		if m := &b.Members[i]; m.Err != nil && (m.Err.Kind == KeyExpired || m.Err.Kind == KeyNotYetValid) {
			m.Err = b.newestKey(src, m.Doc).whyNotMigrated(m, clock)
		}
	}
	return verdict
}

// newestKey returns doc's signing key as it will be once the batch is stored, or nil.
func (b *Batch) newestKey(src Source, doc *schema.Doc) *key {
	ref := schema.KeyRef(doc.SignKeyID())
	newest := b.roots.Get(ref)
	if newest == nil {
		newest, _ = src.Get(ref)
	}
	if m := b.leaders[ref]; m != nil && (newest == nil || m.Doc.Revision > newest.Revision) {
		newest = m.Doc
	}
	if newest == nil {
		return nil
	}
	return newKey(newest)
}

// evidence returns a time at which the ended key k may have signed doc, or else now, which k does not cover.
func (k *key) evidence(doc *schema.Doc, written, now time.Time) time.Time {
	claimed, dated := doc.Time("timestamp")
	if !dated {
		claimed, dated = doc.Time("since")
	}
	switch user := doc.Type.Name == "system-user"; {
	case doc.Type.Timestamped, user && k.endedBy(claimed):
	case k.covers(written):
		return written
	case dated && k.covers(claimed) && !user: // whoever holds a dead key can write any date, and this one opens an account
		return claimed
	}
	return now
}

// whyNotMigrated rewords a refusal in which the judge took the signing time for the clock.
func (k *key) whyNotMigrated(m *Member, clock Clock) *fault.Error {
	switch {
	case k == nil:
	case k.neverValid():
		return k.refuse(fault.Kind(Revoked), "its signing %v is %s", k, k.validity())
	case m.Doc.Type.Timestamped && !k.covers(signedAt(m.Doc, m.Stored)):
		return k.checkFit(m.Doc)
	case k.endedBy(clock.Now()):
		return k.refuse(UnknownSigningTime, "its signing %v expired on %s, and nothing shows that it signed before then", k, Date(k.until)).
			Next("migrate from the original folder or a copy that keeps file times (cp -a), or have it signed again with a current key")
	}
	return m.Err
}
