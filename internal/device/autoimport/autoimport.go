// Package autoimport takes the files on removable media to the daemon, and then brings
// the accounts in line with them. Start with Run.
package autoimport

import (
	"context"
	"time"

	"github.com/assertd/assertd/internal/device/logins"
	"github.com/assertd/assertd/internal/device/media"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/wire"
)

// Progress is told of each step as it happens.
type Progress interface {
	Note(text string)
	// Problem is a failure that does not end the run.
	Problem(*fault.Error)
	Attempt(*Attempt)
	Synced(*logins.Sync)
	Created(*logins.Creation)
}

// Run is one run of auto-import. Set its fields, call RetrySpool and perhaps Search, and then Finish.
type Run struct {
	Daemon *wire.Client
	Logins logins.Manager
	Spool  media.Spool
	// NoUsers, if set, is why this run makes and updates no accounts.
	NoUsers string
	// Brief means that the report on a long file lists only what needs a remark.
	Brief    bool
	Progress Progress

	result Result
	// history is what status is to show, in order.
	history []*wire.Import
}

// Result is what came of a run.
type Result struct {
	Imports  []*Attempt `json:"imports"`
	Warnings []string   `json:"warnings,omitempty"`
	// Sync is set if existing accounts were looked at, and Users if new ones were asked for.
	Sync  *logins.Sync     `json:"sync,omitempty"`
	Users *logins.Creation `json:"users,omitempty"`

	// Refused means that some input was not acceptable, and Failed that the daemon or the system failed.
	Refused, Failed bool `json:"-"`
}

// RetrySpool submits the files that wait for the daemon.
func (r *Run) RetrySpool(ctx context.Context) {
	waiting, err := r.Spool.List()
	r.complain(err)
	for _, w := range waiting {
		if !w.Exhausted() {
			r.retry(ctx, &w)
		}
		if w.Exhausted() {
			r.setAside(w)
		}
	}
}

// retry counts the attempt before it is made, since the file may be what kills the daemon, or this command.
func (r *Run) retry(ctx context.Context, w *media.Spooled) {
	r.complain(r.Spool.Begin(w))
	file, present := r.Spool.Read(*w)
	if !present {
		w.Attempts = 0
		r.complain(r.Spool.Remove(*w))
		return
	}
	attempt := r.submit(ctx, file, w.Users)
	switch e := attempt.Problem; {
	case e != nil && (e.Kind == wire.NoDaemon || e.Class == fault.Denied):
		attempt.Outcome = wire.ImportSpooled // nothing is known against the file
		r.complain(r.Spool.Excuse(w))
	case e != nil && e.Class == fault.Failed:
		attempt.Outcome = wire.ImportSpooled
	default:
		w.Attempts = 0
		r.history = append(r.history, new(Waiting(*w)), &attempt.Import)
		r.complain(r.Spool.Remove(*w))
	}
	r.conclude(attempt)
}

func (r *Run) setAside(w media.Spooled) {
	report, err := r.Spool.PutAside(w)
	if r.complain(err); report != nil {
		attempt := &Attempt{Import: wire.Import{Time: time.Now().UTC().Truncate(time.Second), Source: w.Source}}
		r.history = append(r.history, &attempt.Import)
		r.conclude(attempt.ended(wire.ImportFailed, report))
	}
}

// Waiting describes a spooled file as status shows it.
func Waiting(w media.Spooled) wire.Import {
	return wire.Import{Time: w.Time.Truncate(time.Second), Source: w.Source, Outcome: wire.ImportSpooled, Detail: "kept until the daemon could take it"}
}

// Search submits the files on the media.
func (r *Run) Search(ctx context.Context, places []media.Medium) {
	before := len(r.result.Imports)
	for _, medium := range places {
		found := medium.Search()
		for _, warning := range found.Warnings {
			r.result.Warnings = append(r.result.Warnings, warning)
			r.Progress.Note("warning: " + warning)
		}
		for _, file := range found.Files {
			r.take(ctx, file)
		}
	}
	if len(r.result.Imports) == before {
		r.Progress.Note("found no " + media.FileName + " at the top of a directory, or of a vfat, exfat, ext4 or iso9660 filesystem")
	}
}

func (r *Run) take(ctx context.Context, file media.File) {
	attempt := r.submit(ctx, file, true)
	if attempt.Outcome == wire.ImportFailed {
		if err := r.Spool.Put(file, r.NoUsers == ""); err == nil {
			attempt.Outcome = wire.ImportSpooled
		} else {
			r.complain(err)
		}
	}
	if attempt.Outcome != wire.ImportSpooled { // that is recorded when it leaves the spool
		r.history = append(r.history, &attempt.Import)
	}
	r.conclude(attempt)
}

func (r *Run) conclude(attempt *Attempt) {
	r.result.Imports = append(r.result.Imports, attempt)
	for _, note := range attempt.Notes {
		r.Progress.Note(note)
	}
	if attempt.Problem != nil {
		r.complain(attempt.Problem)
	}
	r.Progress.Attempt(attempt)
}

// complain reports a failure, if there is one, that does not end the run.
func (r *Run) complain(err error) {
	if err == nil {
		return
	}
	e := fault.From(err)
	r.Progress.Problem(e)
	if e.Class == fault.Failed {
		r.result.Failed = true
	} else {
		r.result.Refused = true
	}
}

// Finish sees to the accounts, and has the daemon record the attempts.
func (r *Run) Finish(ctx context.Context) *Result {
	r.settleLogins(ctx)
	for _, attempt := range r.history {
		if err := r.Daemon.RecordImport(ctx, *attempt); err != nil {
			r.Progress.Note("warning: status will not show this run: " + fault.From(err).Message)
			break
		}
	}
	if r.result.Imports == nil {
		r.result.Imports = []*Attempt{}
	}
	return &r.result
}
