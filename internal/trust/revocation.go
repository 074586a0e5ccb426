package trust

import (
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// cutsShort reports whether doc is an account-key that ends earlier than other, of the same index.
func cutsShort(doc, other *schema.Doc) bool {
	return isKey(doc) && newKey(doc).endsBefore(newKey(other))
}

// classify notes whether m revokes the stored key, which may be nil.
func (j *judge) classify(m *Member, stored *schema.Doc) {
	if !isKey(m.Doc) {
		return
	}
	k := newKey(m.Doc)
	m.revokes = k.neverValid() || stored != nil && cutsShort(m.Doc, stored)
	// Without the earlier revision there is no telling, and an exported revocation must be accepted by an empty database too.
	m.spared = m.revokes || stored == nil && m.Doc.Revision > 0 && !k.until.IsZero()
}

// DropForgeries sets aside the members whose signatures Verify has not found good.
func (b *Batch) DropForgeries(src Source) {
	b.thorough, b.gaveUp, b.Strict = true, false, true
	b.verifyRest(src)
	b.drop(func(m *Member) bool { return !m.genuine() })
}

// JudgeRevocations sets aside all but the new revocations that pass, and the keys of their signing chains.
func (b *Batch) JudgeRevocations(src Source, clock Clock) Verdict {
	b.JudgeEach(src, clock)
	wanted := map[*Member]bool{}
	for _, m := range b.leaders {
		if !m.revokes || !m.Changes() {
			continue
		}
		for ; m != nil && !wanted[m]; m = b.leaders[schema.KeyRef(m.Doc.SignKeyID())] {
			wanted[m] = true
		}
	}
	b.drop(func(m *Member) bool { return !wanted[m] })
	return b.JudgeEach(src, clock)
}

// nameLostRevocations adds to a refusal that it takes good revocations with it, since their sender may think that the keys are dead.
func (b *Batch) nameLostRevocations(refusal *fault.Error) {
	var labels, ids []string
	for i := range b.Members {
		if m := &b.Members[i]; m.revokes && m.Changes() && m.visit == passed {
			labels, ids = append(labels, m.Doc.Label()), append(ids, m.Doc.Ref.Key)
		}
	}
	if len(ids) > 0 {
		refusal.Message += ", and with it the revocation of " + strings.Join(labels, " and ") + ", which is NOT in effect"
		_ = refusal.With("revocations", strings.Join(ids, " ")).
			Next("add the revocation by itself, now; assertd auto-import --no-users takes one from a file that it otherwise refuses")
	}
}
