// Package recipe makes the usual documents of a brand, with safe defaults. It is a thin layer over
// signing: a Maker finds the Signer for a chain, and Write puts the results on disk. Start with
// Maker.
package recipe

import (
	"math"
	"strconv"
	"time"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// WrongInput means that a file lacks what a recipe needs from it.
const WrongInput = signing.WrongInput

// Maker is what every recipe works with.
type Maker struct {
	Ring *keyring.Ring
	// KeyName is the key that was asked for. If it is empty, the chain decides.
	KeyName string
	Now     time.Time
	// Held returns what the daemon has under ref; nil if it has nothing or does not answer.
	Held func(ref schema.Ref) *schema.Doc
	Warn func(format string, args ...any)
	// NewPassphrase gives the passphrase for a key that is to be made; nil for none.
	NewPassphrase func(keyName string) ([]byte, error)

	fresh []*keyring.UnsavedKey // made, and not saved until Write
}

// start is when new keys and users begin, so that a device with a slow clock takes them.
func (m *Maker) start() time.Time { return m.Now.Add(-limits.Backdating) }

// Revision returns the revision for a new assertion: the clock's seconds since 1970, and above
// that of ref in the daemon and among known. It passes over a revision that a revoked key
// has put far ahead, as devices do, so that a thief cannot use up the numbers.
func (m *Maker) Revision(ref schema.Ref, known ...*schema.Doc) (string, error) {
	revision := max(m.Now.Unix(), 1)
	farAhead := m.Now.Add(limits.Backdating).Unix()
	for _, doc := range append([]*schema.Doc{m.Held(ref)}, known...) {
		switch {
		case doc == nil || doc.Ref != ref || doc.Revision < revision:
		case doc.Revision > farAhead && revoked(m.newest(schema.KeyRef(doc.SignKeyID()), known)):
		case doc.Revision == math.MaxInt64:
			return "", fault.Refuse(WrongInput, "%s has the highest revision that there can be", doc.Label()).
				With("sign-key-sha3-384", doc.SignKeyID()).Next("if a thief signed it, revoke the key with assertd new rescue")
		default:
			revision = doc.Revision + 1
		}
	}
	return strconv.FormatInt(revision, 10), nil
}

// revise gives a draft the revision for ref.
func (m *Maker) revise(draft *signing.Draft, ref schema.Ref, known []*schema.Doc) error {
	revision, err := m.Revision(ref, known...)
	draft.Set("revision", revision)
	return err
}

// newest returns the highest revision among docs and in the daemon, so that an old file hides no revocation.
func (m *Maker) newest(ref schema.Ref, docs []*schema.Doc) *schema.Doc {
	best := m.Held(ref)
	for _, doc := range docs {
		if doc.Ref == ref && (best == nil || doc.Revision > best.Revision || doc.Revision == best.Revision && revoked(doc)) {
			best = doc
		}
	}
	return best
}

// revoked reports whether doc is an account-key that is valid at no time.
func revoked(doc *schema.Doc) bool {
	if doc == nil || doc.Type.Name != "account-key" {
		return false
	}
	since, until := doc.Validity()
	return !until.IsZero() && !until.After(since)
}
