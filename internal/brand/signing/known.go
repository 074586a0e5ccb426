package signing

import (
	"context"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/wire"
)

// Known is the assertions that a signer can see: those that it was given, and the daemon's if one answers.
type Known struct {
	Given  []*schema.Doc
	Daemon *wire.Client

	daemonErr error
}

// Held returns what the daemon has under ref; nil if it has nothing. A daemon that has failed once is not asked again.
func (k *Known) Held(ctx context.Context, ref schema.Ref) *schema.Doc {
	if k.daemonErr != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, limits.KeyLookupTimeout)
	defer cancel()
	doc, err := k.Daemon.Held(ctx, ref)
	if !fault.Is(err, fault.NoPermission) { // which is about this type alone
		k.daemonErr = err
	}
	return doc
}

// newest returns the highest revision from either, so that an old file hides no revocation; nil if there is none.
func (k *Known) newest(ctx context.Context, ref schema.Ref) (best *schema.Doc) {
	for _, doc := range k.Given {
		if doc.Ref == ref && (best == nil || doc.Revision > best.Revision) {
			best = doc
		}
	}
	if held := k.Held(ctx, ref); held != nil && (best == nil || held.Revision > best.Revision) {
		return held
	}
	return best
}

func (k *Known) missing(consequence, what string) *fault.Error {
	where := "is not in the daemon's database"
	if k.daemonErr != nil {
		where = "is not known (" + fault.From(k.daemonErr).Message + ")"
	}
	if len(k.Given) > 0 {
		where = "is not in the files of --with, and " + where
	}
	return fault.Missing(fault.NotFound, "%s: %s %s", consequence, what, where).Next("give it with --with FILE, or choose another key with -k")
}
