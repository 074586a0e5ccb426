package cli

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/accounts"
	"github.com/assertd/assertd/internal/bundle"
	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/media"
	"github.com/assertd/assertd/internal/schema"
)

// importRun is one run of auto-import, and as JSON its result.
type importRun struct {
	Imports []*importAttempt `json:"imports"`
	// Users is set if accounts were asked for.
	Users *accounts.Creation `json:"users,omitempty"`

	app   *app
	spool media.Spool
	// noUsers, if set, is why this run creates no accounts.
	noUsers string
	// history is what status is to show, in order.
	history []*db.Import
	status  int
}

type importAttempt struct {
	db.Import
	Notes   []string     `json:"notes,omitempty"`
	Report  *db.Report   `json:"report,omitempty"`
	Problem *fault.Error `json:"problem,omitempty"`

	// mayCreate means that, once imported, the file leads to accounts.
	mayCreate, hasUser bool
}

func (r *importRun) retrySpool(ctx context.Context) {
	waiting, err := r.spool.List()
	r.complain(err)
	for _, w := range waiting {
		file, present := r.spool.Read(w)
		if !present {
			continue
		}
		attempt := r.submit(ctx, file, w.Users)
		if attempt.Problem != nil && (attempt.Problem.Class == fault.Failed || attempt.Problem.Class == fault.Denied) {
			attempt.Outcome = db.ImportSpooled // nothing is known against the file, so it stays
		} else {
			r.history = append(r.history, new(spooledImport(w)), &attempt.Import)
			r.complain(r.spool.Remove(w))
		}
		r.conclude(attempt)
	}
}

func spooledImport(w media.Spooled) db.Import {
	return db.Import{Time: w.Time.Truncate(time.Second), Source: w.Source, Outcome: db.ImportSpooled, Detail: "kept until the daemon could take it"}
}

func (r *importRun) search(ctx context.Context, places []media.Medium) {
	found := false
	for _, medium := range places {
		for _, file := range medium.Read() {
			found = true
			attempt := r.submit(ctx, file, true)
			if attempt.Outcome == db.ImportFailed {
				if err := r.spool.Put(file, r.noUsers == ""); err == nil {
					attempt.Outcome = db.ImportSpooled
				} else {
					r.complain(err)
				}
			}
			if attempt.Outcome != db.ImportSpooled { // that is recorded when it leaves the spool
				r.history = append(r.history, &attempt.Import)
			}
			r.conclude(attempt)
		}
	}
	if !found {
		r.app.notef("found no %s at the top of a directory, or of a vfat, exfat, ext4 or iso9660 filesystem", media.FileName)
	}
}

// submit adds one file as one batch.
func (r *importRun) submit(ctx context.Context, file media.File, users bool) *importAttempt {
	attempt := &importAttempt{Import: db.Import{Time: time.Now().UTC().Truncate(time.Second), Source: file.Source}}
	if file.Skipped != nil {
		return attempt.ended(db.ImportSkipped, file.Skipped)
	}
	for _, note := range file.Notes {
		attempt.Notes = append(attempt.Notes, bundle.Note{Place: bundle.Place{File: file.Source}, Message: note}.String())
	}
	b, err := bundle.ReadFile(file.Source, bytes.NewReader(file.Data))
	if err != nil {
		return attempt.ended(db.ImportRefused, fault.From(err))
	}
	for _, note := range b.Notes {
		attempt.Notes = append(attempt.Notes, note.String())
	}
	report, err := r.app.client().Add(ctx, b, false)
	if err != nil && fault.From(err).Class == fault.Failed {
		return attempt.ended(db.ImportFailed, fault.From(err))
	} else if err != nil {
		return attempt.ended(db.ImportRefused, fault.From(err))
	}
	attempt.Outcome, attempt.Report, attempt.mayCreate = db.Imported, report, users && r.noUsers == ""
	attempt.Detail = fmt.Sprintf("%d added, %d updated, %d unchanged, %d older", report.Added, report.Updated, report.Unchanged, report.Older)
	attempt.hasUser = slices.ContainsFunc(b.Docs, func(doc *schema.Doc) bool { return doc.Type.Name == "system-user" })
	return attempt
}

func (i *importAttempt) ended(outcome db.ImportOutcome, e *fault.Error) *importAttempt {
	i.Outcome, i.Problem, i.Kind, i.Detail = outcome, e, e.Kind, e.Message
	var reasons []string
	for _, problem := range e.Problems {
		reasons = append(reasons, strings.TrimPrefix(problem.Assertion+": "+problem.Message, ": "))
	}
	if len(reasons) > 0 {
		i.Detail = strings.Join(reasons, "; ")
	}
	return i
}

// conclude tells of an attempt at once, since the next medium may take its time.
func (r *importRun) conclude(attempt *importAttempt) {
	r.Imports = append(r.Imports, attempt)
	for _, note := range attempt.Notes {
		r.app.notef("%s", note)
	}
	if attempt.Problem != nil {
		r.complain(attempt.Problem)
	}
	if !r.app.json {
		r.app.printf("%-9s  %s", attempt.Outcome, attempt.Source)
		if attempt.Report != nil {
			r.app.printReport(attempt.Report)
		}
	}
}

// complain reports a failure, if there is one, that does not end the run.
func (r *importRun) complain(err error) {
	if err == nil {
		return
	}
	e := fault.From(err)
	r.app.printError(e)
	r.status = max(r.status, exitNo)
	if e.Class == fault.Failed {
		r.status = exitFailed
	}
}

func (r *importRun) finish(ctx context.Context) error {
	r.settleUsers(ctx)
	for _, attempt := range r.history {
		if _, err := client.Post[struct{}](ctx, r.app.client(), "/v2/assertd/imports", attempt.Bounded()); err != nil {
			r.app.notef("warning: status will not show this run: %s", fault.From(err).Message)
			break
		}
	}
	r.app.report(r, func() {})
	if r.status != exitYes {
		return exitError(r.status)
	}
	return nil
}

// settleUsers creates accounts if an import calls for it, and notes the result with the imports that it concerns.
func (r *importRun) settleUsers(ctx context.Context) {
	var summary string
	switch {
	case slices.ContainsFunc(r.Imports, func(i *importAttempt) bool { return i.mayCreate }):
		summary = r.createUsers(ctx)
	case r.noUsers != "":
		summary = noAccount + r.noUsers
	default:
		summary = noAccount + "the run that spooled the file was not allowed to"
	}
	concerned := false
	for _, i := range r.Imports {
		if i.hasUser || i.mayCreate && r.Users != nil && len(r.Users.Created)+len(r.Users.Failed) > 0 {
			i.Users, concerned = summary, true
		}
	}
	if concerned && r.Users == nil {
		r.app.notef("%s", summary)
	}
}

const noAccount = "no account was made: "

func (r *importRun) createUsers(ctx context.Context) (summary string) {
	creation, err := r.app.accounts().Create(ctx, accounts.Request{Sudoer: true})
	if err != nil {
		// That the device is managed or has no identity is no fault of the import.
		if fault.From(err).Class == fault.Failed {
			r.complain(err)
		}
		return noAccount + strings.TrimPrefix(fault.From(err).Message, "cannot create user: ")
	}
	r.Users = creation
	if !r.app.json {
		r.app.printCreation(creation)
	}
	var parts []string
	for _, u := range creation.Created {
		parts = append(parts, fmt.Sprintf("created user %q", u.Username))
	}
	for _, e := range creation.Failed {
		r.complain(e)
		parts = append(parts, e.Message)
	}
	for _, u := range creation.Skipped {
		parts = append(parts, fmt.Sprintf("no account for %s: %s", fault.Quote(u.Email), u.Reason))
	}
	return strings.Join(parts, "; ")
}
