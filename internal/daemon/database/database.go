// Package database has the operations on the database. It joins trust, which decides, and boltfile,
// which keeps. Start with Open and DB.Add.
package database

import (
	"context"
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// Config is what a database believes without being told by an assertion.
type Config struct {
	Roots *trust.Roots
	// Now reads the system clock.
	Now func() time.Time
	// Floor is a time known to have passed, whatever is stored.
	Floor time.Time
}

// DB is an open database, safe for concurrent use.
type DB struct {
	file   *boltfile.File
	config Config
}

// Open opens the database in dir. See boltfile.Open for what does and does not make it fail.
func Open(dir string, config Config) (*DB, error) {
	file, err := boltfile.Open(dir, config.Now)
	if err != nil {
		return nil, err
	}
	return &DB{file: file, config: config}, nil
}

// Close waits for running transactions and releases the state directory.
func (d *DB) Close() error { return d.file.Close() }

// Health returns what is known to be wrong with the file or the disk, or nil.
func (d *DB) Health() *fault.Error { return d.file.Health() }

// Checked returns once the whole content has been held against what was written, and fails if
// an answer could be wrong in silence. Call it, outside any transaction, before changing an account.
func (d *DB) Checked(ctx context.Context) error { return d.file.Checked(ctx) }

// Recovered tells of each recovery that the database does by itself.
func (d *DB) Recovered() <-chan wire.SelfRecovery { return d.file.Recovered() }

// View runs fn on a snapshot. If fn meets damage it sees empty results and View
// fails, so use nothing that fn produced unless View returns nil. fn must not wait on a client.
func (d *DB) View(fn func(*trust.View) error) error {
	return d.file.View(func(tx *boltfile.Tx) error { return fn(d.view(tx)) })
}

func (d *DB) view(tx *boltfile.Tx) *trust.View { return trust.NewView(d.config.Roots, tx, d.clock(tx)) }
