package database

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// NothingToRecover is the kind of a recovery that was not started.
const NothingToRecover fault.Kind = "nothing-to-recover"

// Recovery says what Recover did.
type Recovery struct {
	Database string          `json:"database"`
	OldFile  string          `json:"old-file"`
	Saved    int             `json:"saved"`
	Lost     []boltfile.Loss `json:"lost"`
}

// Recover rebuilds the database in dir, which no daemon may be using, from what is intact. Whether an
// assertion stands is no concern of it: one that is revoked, or whose key or prerequisite is lost, is kept as
// it is. But unless forced it refuses if none reaches the roots, since it could then check no signature.
func Recover(ctx context.Context, dir string, config Config, force bool) (*Recovery, error) {
	path := filepath.Join(dir, boltfile.FileName)
	if _, err := os.Stat(path); os.IsNotExist(err) {
		return nil, fault.Missing(NothingToRecover, "there is no database at %s", path).Next("name the daemon's state directory with --state")
	}
	lock, err := boltfile.Lock(dir)
	if err != nil {
		return nil, err
	}
	defer lock.Close()
	salvaged, err := boltfile.Salvage(ctx, path)
	if err != nil {
		return nil, err
	}
	defer salvaged.Close()
	r := &Recovery{Database: path, OldFile: boltfile.OldName(path, config.Now()), Lost: append([]boltfile.Loss{}, salvaged.Lost...)}
	err = salvaged.Rebuild(ctx, r.OldFile, func(tx *boltfile.Tx) error {
		forged, rooted, err := verifySalvaged(ctx, salvaged, (&DB{config: config}).view(tx))
		if err != nil {
			return err
		}
		if !rooted && salvaged.Count() > 0 && !force {
			return fault.Refuse(NothingToRecover, "none of the %s verifies under these roots, so nothing was changed", fault.Count(salvaged.Count(), "intact assertion")).
				Next("give the same --trust as the daemon has, or --force to keep them unverified")
		}
		for _, f := range forged {
			tx.Discard(f.doc)
			r.Lost = append(r.Lost, boltfile.Loss{What: f.doc.Label(), Reason: f.reason})
		}
		r.Saved = salvaged.Count() - len(forged)
		if !salvaged.Current(usersSetting) {
			dropPendingUsers(tx)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return r, nil
}

type forgery struct {
	doc    *schema.Doc
	reason string
}

// verifySalvaged checks each signature again, and reports whether any chain reaches the roots. It keeps only a few records in memory.
func verifySalvaged(ctx context.Context, salvaged *boltfile.Salvaged, view *trust.View) (forged []forgery, rooted bool, err error) {
	var (
		mu      sync.Mutex
		workers sync.WaitGroup
	)
	jobs, tried := make(chan func(), 16), map[string]bool{}
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for job := range jobs {
				job()
			}
		})
	}
	err = salvaged.Each(ctx, func(r boltfile.Record) {
		if key := r.Doc.SignKeyID(); !rooted && !tried[key] {
			tried[strings.Clone(key)], rooted = true, view.Standing(r.Doc).Status != trust.Unrooted
		}
		check := view.SignatureCheck(r.Doc)
		jobs <- func() {
			// Any other failure, such as a key that this release would not take, is for audit to report.
			if e := check(); e != nil && e.Kind == pgp.BadSignature {
				mu.Lock()
				defer mu.Unlock()
				forged = append(forged, forgery{r.Doc, e.Message})
			}
		}
	})
	close(jobs)
	workers.Wait()
	slices.SortFunc(forged, func(a, b forgery) int { return strings.Compare(a.doc.Label(), b.doc.Label()) })
	return forged, rooted, err
}

// dropPendingUsers is for records that may be of an earlier moment. The account of one that was
// pending then has most likely been finished since, and the expiry timer would delete it with its home.
func dropPendingUsers(tx *boltfile.Tx) {
	records := readUsers(tx)
	if pending := func(u wire.User) bool { return u.Pending }; slices.ContainsFunc(records.Users, pending) {
		records.Users = slices.DeleteFunc(records.Users, pending)
		boltfile.Set(tx, usersSetting, records)
	}
}
