package database

import (
	"cmp"
	"context"
	"slices"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/version"
	"github.com/assertd/assertd/internal/wire"
)

// Status never fails: what is wrong is part of the answer. It waits a moment for
// the check that follows opening, and starts no other. Secret types count for admins only.
func (d *DB) Status(admin bool) *wire.Status {
	s := &wire.Status{
		Version:  version.Number,
		Counts:   map[string]int{},
		Roots:    d.rootKeys(),
		Clock:    describeClock(trust.Clock{System: d.config.Now(), Floor: d.config.Floor}),
		Database: wire.DatabaseFile{Path: d.file.Path(), Format: boltfile.Format},
		Imports:  []wire.Import{},
	}
	ctx, cancel := context.WithTimeout(context.Background(), limits.StatusWait)
	defer cancel()
	s.Database.Checked = d.file.FirstCheck(ctx)
	err := d.file.View(func(tx *boltfile.Tx) error {
		s.Database.Format, s.Database.Recoveries = cmp.Or(tx.Format(), boltfile.Format), tx.Recoveries()
		counts := tx.Counts()
		for _, t := range schema.Types() {
			if n := counts[t.Name]; n > 0 && (admin || !t.Secret) {
				s.Counts[t.Name] = n
				s.Total += n
			}
		}
		s.Clock, s.Database.Bytes = describeClock(d.clock(tx)), tx.Size()
		s.Device, s.Imports = d.device(tx), recentImports(tx, admin)
		if admin {
			s.Users = d.flaggedUsers(tx)
		}
		return nil
	})
	s.Database.Problem = d.file.Health()
	if err != nil {
		s.Database.Problem = fault.From(err)
	}
	s.Database.Healthy, s.Database.Readable = s.Database.Problem == nil, err == nil
	return s
}

func (d *DB) rootKeys() []wire.Root {
	keys := []wire.Root{}
	for _, doc := range d.TrustedSet() {
		if doc.Type.Name == "account-key" {
			keys = append(keys, wire.Root{Account: doc.Text("account-id"), Name: doc.Text("name"), Key: doc.Ref.Key})
		}
	}
	return keys
}

// TrustedSet returns the accounts and keys that every chain must reach.
func (d *DB) TrustedSet() []*schema.Doc {
	roots := d.config.Roots
	return slices.DeleteFunc(slices.Clone(roots.All()), func(doc *schema.Doc) bool { return !roots.IsTrusted(doc.Ref) })
}
