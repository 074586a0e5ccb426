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
)

// Status is the state of the database at a glance.
type Status struct {
	Version string `json:"version"`
	// Total and Counts are of stored assertions; built-in ones are under Roots.
	Total    int            `json:"total"`
	Counts   map[string]int `json:"counts"`
	Roots    []Root         `json:"roots"`
	Clock    Clock          `json:"clock"`
	Database File           `json:"database"`
	// Device is null until an identity is set.
	Device *Device `json:"device"`
	// Imports are the recent attempts of auto-import, oldest first.
	Imports []Import `json:"imports"`
	// Users are the accounts that are locked, or whose grant calls for a remark. Only admins see them.
	Users []User `json:"flagged-users,omitempty"`
}

// Root is a key in the trusted set.
type Root struct {
	Account string `json:"account-id"`
	Name    string `json:"name"`
	Key     string `json:"public-key-sha3-384"`
}

// File is the state of the database's file.
type File struct {
	Path    string       `json:"path"`
	Format  int          `json:"format"`
	Bytes   int64        `json:"bytes"`
	Healthy bool         `json:"healthy"`
	Problem *fault.Error `json:"problem,omitempty"`
	// Readable is false if the counts, identity, floor and imports could not be had, and so mean nothing.
	Readable bool `json:"readable"`
	// Checked is false while the whole content of a large file is still being read.
	Checked bool `json:"checked"`
	// Recoveries are the last few times that the daemon rebuilt the file by itself, oldest first.
	Recoveries []boltfile.Recovery `json:"recoveries,omitempty"`
}

// Status never fails: what is wrong is part of the answer. It waits a moment for
// the check that follows opening, and starts no other. Secret types count for admins only.
func (d *DB) Status(admin bool) *Status {
	s := &Status{
		Version:  version.Number,
		Counts:   map[string]int{},
		Roots:    d.rootKeys(),
		Clock:    describeClock(trust.Clock{System: d.config.Now(), Floor: d.config.Floor}),
		Database: File{Path: d.store.Path(), Format: boltfile.Format},
		Imports:  []Import{},
	}
	ctx, cancel := context.WithTimeout(context.Background(), limits.StatusWait)
	defer cancel()
	s.Database.Checked = d.store.FirstCheck(ctx)
	err := d.store.View(func(tx *boltfile.Tx) error {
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
	s.Database.Problem = d.store.Health()
	if err != nil {
		s.Database.Problem = fault.From(err)
	}
	s.Database.Healthy, s.Database.Readable = s.Database.Problem == nil, err == nil
	return s
}

func (d *DB) rootKeys() []Root {
	keys := []Root{}
	for _, doc := range d.TrustedSet() {
		if doc.Type.Name == "account-key" {
			keys = append(keys, Root{Account: doc.Text("account-id"), Name: doc.Text("name"), Key: doc.Ref.Key})
		}
	}
	return keys
}

// TrustedSet returns the accounts and keys that every chain must reach.
func (d *DB) TrustedSet() []*schema.Doc {
	roots := d.config.Roots
	return slices.DeleteFunc(slices.Clone(roots.All()), func(doc *schema.Doc) bool { return !roots.IsTrusted(doc.Ref) })
}
