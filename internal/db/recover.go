package db

import (
	"context"
	"os"
	"path/filepath"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
	"github.com/assertd/assertd/internal/store"
	"github.com/assertd/assertd/internal/trust"
)

// NothingToRecover is the kind of a recovery that was not started.
const NothingToRecover fault.Kind = "nothing-to-recover"

// Recovery says what Recover did.
type Recovery struct {
	Database string       `json:"database"`
	OldFile  string       `json:"old-file"`
	Saved    int          `json:"saved"`
	Lost     []store.Loss `json:"lost"`
}

// Recover rebuilds the database in dir, which no daemon may be using, from the
// records that are intact and still verify. Unless forced, it refuses if none of them does.
func Recover(ctx context.Context, dir string, config Config, force bool) (*Recovery, error) {
	path := filepath.Join(dir, store.FileName)
	if _, err := os.Stat(path); os.IsNotExist(err) {
		return nil, fault.Missing(NothingToRecover, "there is no database at %s", path).Next("name the daemon's state directory with --state")
	}
	lock, err := store.Lock(dir)
	if err != nil {
		return nil, err
	}
	defer lock.Close()
	remains, err := store.Salvage(path)
	if err != nil {
		return nil, err
	}
	good, bad, err := stillVerifying(ctx, remains.Records, config)
	if err != nil {
		return nil, err
	}
	if len(good) == 0 && len(bad) > 0 && !force {
		return nil, fault.Refuse(NothingToRecover, "none of the %s verifies under these roots, so nothing was changed", fault.Count(len(bad), "intact assertion")).
			Next("give the same --trust as the daemon has, or --force to go on with an empty database")
	}
	r := &Recovery{Database: path, OldFile: unusedName(path + ".old-" + config.Now().UTC().Format("20060102-150405")), Saved: len(good)}
	r.Lost = append(append([]store.Loss{}, remains.Lost...), bad...)
	return r, store.Replace(dir, r.OldFile, func(tx *store.Tx) error {
		remains.RestoreSettings(tx)
		tx.Put(good)
		return nil
	})
}

// stillVerifying judges each record as of its signing, so that a key's later expiry loses nothing.
func stillVerifying(ctx context.Context, records []store.Record, config Config) (good []store.Record, bad []store.Loss, err error) {
	docs := make([]*schema.Doc, len(records))
	for i, r := range records {
		docs[i] = r.Doc
	}
	batch, empty := trust.NewBatch(config.Roots, docs), &trust.Memory{}
	batch.Historic = true
	for i, r := range records {
		batch.Members[i].Stored = r.Stored
	}
	batch.Prepare(empty)
	if err := batch.Verify(ctx); err != nil {
		return nil, nil, err
	}
	batch.Sift(empty, trust.Clock{System: config.Now(), Floor: config.Floor})
	for i, m := range batch.Members {
		if m.Err != nil {
			bad = append(bad, store.Loss{What: m.Doc.Label(), Reason: m.Err.Message})
		} else if m.Changes() {
			good = append(good, records[i])
		}
	}
	return good, bad, nil
}

// unusedName matters on a device whose clock starts from the same moment at every boot.
func unusedName(path string) string {
	for {
		if _, err := os.Lstat(path); err != nil {
			return path
		}
		path += "+"
	}
}
