package trust

import (
	"bytes"
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// Signatures are checked from the roots downwards, so that no RSA is done with a key that no root vouches for.

// Prepare finds the signing keys that are built in or stored. Bytes that are stored already were verified then, and need none.
func (b *Batch) Prepare(src Source) {
	tried := map[string]bool{}
	for i := range b.Members {
		m := &b.Members[i]
		if !b.awaitsCheck(m) {
			continue
		}
		if m.verified = src.Holds(m.Doc); m.verified {
			m.held = true
			continue
		}
		if id := m.Doc.SignKeyID(); b.vouched[id] == nil && !tried[id] {
			tried[id] = true
			doc := b.roots.Get(schema.KeyRef(id))
			if doc == nil {
				doc, _ = src.Get(schema.KeyRef(id))
			}
			b.vouch(doc)
		}
	}
}

func (b *Batch) vouch(accountKey *schema.Doc) {
	if accountKey != nil {
		b.vouched[accountKey.Ref.Key], _ = accountKey.PublicKey() // Judge reports a key that cannot be read
	}
}

// awaitsCheck reports whether m's signature matters, and has not been checked.
func (b *Batch) awaitsCheck(m *Member) bool {
	if m.verified || m.dropped || m.Doc.Type.NoAuthority {
		return false
	}
	first := b.roots.Get(m.Doc.Ref)
	if leader := b.leaders[m.Doc.Ref]; leader == m {
		return true
	} else if leader != nil {
		first = leader.Doc
	}
	return (b.Strict || openToAll(m.Doc.Type)) && !bytes.Equal(m.Doc.Bytes(), first.Bytes())
}

// Verify checks the signatures on all cores.
func (b *Batch) Verify(ctx context.Context) error {
	var ready []*Member
	waiting := map[string][]*Member{}
	for i := range b.Members {
		m := &b.Members[i]
		if !b.awaitsCheck(m) {
			continue
		}
		if id := m.Doc.SignKeyID(); b.vouched[id] != nil {
			ready = append(ready, m)
		} else {
			waiting[id] = append(waiting[id], m)
		}
	}
	var forged atomic.Int64
	for len(ready) > 0 && !b.gaveUp && ctx.Err() == nil {
		b.check(ctx, ready, &forged)
		checked := ready
		ready = nil
		for _, m := range checked {
			if b.certifies(m) {
				b.vouch(m.Doc)
				ready = append(ready, waiting[m.Doc.Ref.Key]...)
				delete(waiting, m.Doc.Ref.Key)
			}
		}
	}
	return ctx.Err()
}

// certifies reports whether m is a key that a trusted authority has signed. Judge sees to the rest.
func (b *Batch) certifies(m *Member) bool {
	return isKey(m.Doc) && m.genuine() && b.roots.Trusted(m.Doc.Authority())
}

// check verifies members whose keys are vouched for.
func (b *Batch) check(ctx context.Context, members []*Member, forged *atomic.Int64) {
	var (
		next    atomic.Int64
		workers sync.WaitGroup
	)
	hopeless := func() bool { return !b.thorough && forged.Load() >= limits.Faults }
	work := func() {
		for ctx.Err() == nil && !hopeless() {
			i := int(next.Add(1)) - 1
			if i >= len(members) {
				return
			}
			m := members[i]
			if key := b.vouched[m.Doc.SignKeyID()]; key != nil {
				m.signature, m.verified = checkSignature(key, m.Doc), true
			}
			if m.signature != nil && (b.Strict || b.leads(m)) {
				forged.Add(1)
			}
		}
	}
	for range min(runtime.NumCPU(), runtime.GOMAXPROCS(0), len(members)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
	b.gaveUp = hopeless()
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
