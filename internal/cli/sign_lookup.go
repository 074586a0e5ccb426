package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/wire"
)

// signingLookup finds accounts and keys in the files of --with and, if it answers, in the daemon.
type signingLookup struct {
	given     []*schema.Doc
	daemon    *wire.Client
	daemonErr error
}

// newest returns the highest revision from either, so that an old file hides no revocation; nil if there is none.
func (l *signingLookup) newest(ctx context.Context, ref schema.Ref) (best *schema.Doc) {
	for _, docs := range [][]*schema.Doc{l.given, l.stored(ctx, ref)} {
		for _, doc := range docs {
			if doc.Ref == ref && (best == nil || doc.Revision > best.Revision) {
				best = doc
			}
		}
	}
	return best
}

// held returns what the daemon has; nil if it has nothing or does not answer.
func (l *signingLookup) held(ctx context.Context, ref schema.Ref) *schema.Doc {
	docs := l.stored(ctx, ref)
	if at := slices.IndexFunc(docs, func(doc *schema.Doc) bool { return doc.Ref == ref }); at >= 0 {
		return docs[at]
	}
	return nil
}

func (l *signingLookup) stored(ctx context.Context, ref schema.Ref) (docs []*schema.Doc) {
	t, err := schema.Lookup(ref.Type)
	if err != nil || l.daemonErr != nil || len(t.Index) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, limits.KeyLookupTimeout)
	defer cancel()
	filter := map[string]string{}
	for i, value := range strings.SplitN(ref.Key, "/", len(t.Index)) {
		filter[t.Index[i]] = value
	}
	docs, err = l.daemon.Find(ctx, t.Name, filter)
	if !fault.Is(err, fault.NoPermission) { // which is about this type alone
		l.daemonErr = err
	}
	return docs
}

func (l *signingLookup) missing(consequence, what string) *fault.Error {
	where := "is not in the daemon's database"
	if l.daemonErr != nil {
		where = "is not known (" + fault.From(l.daemonErr).Message + ")"
	}
	if len(l.given) > 0 {
		where = "is not in the files of --with, and " + where
	}
	return fault.Missing(fault.NotFound, "%s: %s %s", consequence, what, where).Next("give it with --with FILE, or choose another key with -k")
}
