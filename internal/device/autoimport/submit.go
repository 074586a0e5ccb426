package autoimport

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/device/media"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// Attempt is what became of one file.
type Attempt struct {
	wire.Import
	Notes  []string     `json:"notes,omitempty"`
	Report *wire.Report `json:"report,omitempty"`
	// Revoked is the revocations that were stored from a file whose rest was not.
	Revoked *wire.Report `json:"revoked,omitempty"`
	Problem *fault.Error `json:"problem,omitempty"`

	// mayCreate means that, once imported, the file leads to accounts.
	mayCreate, hasUser bool
	// clashing are its system-users that differ from the stored ones of the same revision.
	clashing []schema.Ref
}

// submit adds a file's revocations as one batch, and then the whole file as another.
func (r *Run) submit(ctx context.Context, file media.File, users bool) *Attempt {
	attempt := &Attempt{Import: wire.Import{Time: time.Now().UTC().Truncate(time.Second), Source: file.Source}}
	if file.Skipped != nil {
		return attempt.ended(wire.ImportSkipped, file.Skipped)
	}
	for _, note := range file.Notes {
		attempt.Notes = append(attempt.Notes, bundle.Note{Place: bundle.Place{File: file.Source}, Message: note}.String())
	}
	var upload bundle.Upload
	if unreadable := upload.AddBytes(file.Source, file.Data); unreadable != nil {
		// Failing that, the daemon is away. The file would be refused later too, so it is not spooled.
		_ = r.revoke(ctx, attempt, strayKeys(file.Data))
		return attempt.ended(wire.ImportRefused, fault.From(unreadable))
	}
	stream, size := upload.Stream()
	text := file.Data
	if len(upload.Notes) > 0 {
		text, _ = io.ReadAll(stream) // it is all in memory
		stream = bytes.NewReader(text)
	}
	for _, note := range upload.Notes {
		attempt.Notes = append(attempt.Notes, note.String())
	}
	if err := r.revoke(ctx, attempt, keysIn(text)); err != nil {
		return attempt.failed(err)
	}
	report, err := r.Daemon.AddStrictly(ctx, stream, size, r.Brief && attempt.Revoked == nil)
	if err != nil {
		return attempt.failed(upload.Locate(err))
	}
	attempt.imported(report)
	attempt.mayCreate, attempt.hasUser = users && r.NoUsers == "", upload.Has("system-user")
	return attempt
}

// revoke sends account-keys, if one of them has an end and so may be a revocation.
func (r *Run) revoke(ctx context.Context, attempt *Attempt, keys iter.Seq[*assertion.Assertion]) error {
	var (
		texts [][]byte
		ends  bool
	)
	for key := range keys {
		texts, ends = append(texts, key.Bytes()), ends || key.Text("until") != ""
	}
	if !ends {
		return nil
	}
	report, err := r.Daemon.AddRevocations(ctx, bytes.Join(texts, []byte{'\n'}))
	if err == nil && len(report.Assertions) > 0 {
		attempt.Revoked = report
	}
	if err != nil && fault.From(err).Class == fault.Refused {
		return nil // the whole file will be refused too, and that names the place
	}
	return err
}

func keysIn(stream []byte) iter.Seq[*assertion.Assertion] {
	return func(yield func(*assertion.Assertion) bool) {
		for reader := assertion.NewReader(stream); ; {
			if a, err := reader.Next(); err != nil || a.Text("type") == "account-key" && !yield(a) {
				return
			}
		}
	}
}

// strayKeys finds the account-keys that are whole in a file that is not, such as one that was cut short.
func strayKeys(data []byte) iter.Seq[*assertion.Assertion] {
	opening := []byte("type: account-key\n")
	return func(yield func(*assertion.Assertion) bool) {
		for range limits.StrayKeys {
			at := bytes.Index(data, opening)
			if at < 0 {
				return
			}
			a, err := assertion.NewReader(data[at:min(len(data), at+limits.KeyText)]).Next()
			if err == nil {
				_, err = schema.Decode(a)
			}
			if err == nil && !yield(a) {
				return
			}
			data = data[at+len(opening):]
		}
	}
}

func (a *Attempt) imported(report *wire.Report) {
	if a.Revoked != nil {
		credit(report, a.Revoked)
	}
	a.Outcome, a.Report, a.Revoked = wire.Imported, report, nil
	a.Detail = fmt.Sprintf("%d added, %d updated, %d unchanged, %d older", report.Added, report.Updated, report.Unchanged, report.Older)
	for _, index := range report.Clashing {
		a.clashing = append(a.clashing, schema.Ref{Type: "system-user", Key: index})
		a.Detail += fmt.Sprintf("; the system-user %s differs from the stored one of the same revision, so neither is used", fault.Quote(index))
	}
}

// credit makes the report on a whole file tell of the revocations that went ahead of it, which it found unchanged.
func credit(whole, ahead *wire.Report) {
	for _, entry := range ahead.Assertions {
		i := slices.IndexFunc(whole.Assertions, func(e wire.Entry) bool {
			return e.Assertion == entry.Assertion && e.Revision == entry.Revision && e.Outcome == trust.Unchanged && e.Note == ""
		})
		if i < 0 {
			continue
		}
		switch whole.Assertions[i] = entry; entry.Outcome {
		case trust.Added:
			whole.Added, whole.Unchanged = whole.Added+1, whole.Unchanged-1
		case trust.Updated:
			whole.Updated, whole.Unchanged = whole.Updated+1, whole.Unchanged-1
		}
	}
	whole.Revocations = append(ahead.Revocations, whole.Revocations...)
	whole.Withdrawn = append(ahead.Withdrawn, whole.Withdrawn...)
}

func (a *Attempt) failed(err error) *Attempt {
	e := fault.From(err)
	if e.Class == fault.Failed {
		return a.ended(wire.ImportFailed, e)
	}
	return a.ended(wire.ImportRefused, e)
}

func (a *Attempt) ended(outcome wire.ImportOutcome, e *fault.Error) *Attempt {
	a.Outcome, a.Problem, a.Kind, a.Detail = outcome, e, e.Kind, e.Message
	var reasons []string
	for _, problem := range e.Problems {
		reasons = append(reasons, strings.TrimPrefix(problem.Assertion+": "+problem.Message, ": "))
	}
	if len(reasons) > 0 {
		a.Detail = strings.Join(reasons, "; ")
	}
	if a.Revoked != nil {
		a.Detail = "its revocations were stored, but: " + a.Detail
	}
	return a
}
