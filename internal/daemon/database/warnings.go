package database

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
)

const warningsSetting = "warnings"

// Warning is something that an admin should see to. It lasts as long as its cause.
type Warning struct {
	// ID says which cause it is. It has no user's name.
	ID string `json:"id"`
	// Added is when the cause was first noticed, and Shown when an admin last acknowledged it.
	Added time.Time `json:"added"`
	Shown time.Time `json:"shown,omitzero"`

	Message string `json:"-"`
	// Public, if set, is what non-admins read in place of Message.
	Public string `json:"-"`
	// Pending means that it has not been acknowledged lately.
	Pending bool `json:"-"`
}

// warningRecords is all that is stored of warnings. Their causes are found afresh each time.
type warningRecords struct {
	Warnings []Warning `json:"warnings"`
	Keys     keySearch `json:"revoked-keys"`
}

// WarningCache keeps the dates of warnings while the database cannot. The zero value is ready.
type WarningCache struct {
	mu      sync.Mutex
	unsaved *warningRecords
}

// InstalledSnaps is the list of installed snaps, or why there is none.
type InstalledSnaps struct {
	Snaps []policy.Installed
	Err   *fault.Error
}

// Warnings lists the warnings, oldest first. It never fails: what is wrong is part of the answer.
func (d *DB) Warnings(ctx context.Context, b *WarningCache, installed InstalledSnaps) []Warning {
	return d.review(ctx, b, installed, func([]Warning) {})
}

// Okay acknowledges the pending warnings that were added up to a time, and counts them.
func (d *DB) Okay(ctx context.Context, b *WarningCache, installed InstalledSnaps, upTo time.Time) (n int) {
	d.review(ctx, b, installed, func(all []Warning) {
		for i, w := range all {
			if w.Pending && !w.Added.After(upTo) {
				all[i].Shown, all[i].Pending = d.config.Now().UTC().Truncate(time.Second), false
				n++
			}
		}
	})
	return n
}

func (d *DB) review(ctx context.Context, b *WarningCache, installed InstalledSnaps, change func([]Warning)) []Warning {
	// A daemon that this request has started would not yet know of damage in a large file.
	d.file.FirstCheck(ctx)
	b.mu.Lock()
	defer b.mu.Unlock()
	var (
		stored, records warningRecords
		found           []Warning
	)
	err := d.file.View(func(tx *boltfile.Tx) error {
		stored, _ = boltfile.Setting[warningRecords](tx, warningsSetting)
		records = *cmp.Or(b.unsaved, &stored)
		found, records.Keys = d.causes(tx, records.Keys, installed)
		return nil
	})
	trouble := d.file.Health()
	if err != nil {
		found, records, trouble = nil, *cmp.Or(b.unsaved, &stored), fault.From(err)
	}
	if trouble != nil {
		found = append(found, Warning{ID: "database/" + string(trouble.Kind), Message: sentences(trouble.Message, trouble.Hint)})
	}
	date(found, records.Warnings, d.config.Now())
	change(found)

	records.Warnings = nil
	for _, w := range found {
		records.Warnings = append(records.Warnings, Warning{ID: w.ID, Added: w.Added, Shown: w.Shown})
	}
	b.unsaved = &records
	if trouble == nil && (reflect.DeepEqual(records, stored) || d.saveWarnings(records) == nil) {
		b.unsaved = nil
	}
	return found
}

func (d *DB) saveWarnings(records warningRecords) error {
	return d.file.Update(func(tx *boltfile.Tx) error {
		boltfile.Set(tx, warningsSetting, records)
		return nil
	})
}

// date gives each warning its known dates or a new one, and sorts them.
func date(found, known []Warning, now time.Time) {
	// snap okay sends back the last date that it saw, so a new warning must be later than all of them, whatever the clock does.
	added, byID := now.UTC().Truncate(time.Second), map[string]Warning{}
	for _, w := range known {
		if byID[w.ID] = w; !added.After(w.Added) {
			added = w.Added.Add(time.Millisecond)
		}
	}
	for i := range found {
		w := &found[i]
		w.Added, w.Shown = cmp.Or(byID[w.ID].Added, added), byID[w.ID].Shown
		w.Pending = w.Shown.IsZero() || now.Sub(w.Shown) >= limits.WarningRepeat
	}
	slices.SortStableFunc(found, func(x, y Warning) int { return x.Added.Compare(y.Added) })
}

// sentences joins a message and its next step on one line, which is how the snap command shows them.
func sentences(message, next string) string {
	if next != "" {
		message += ". Next: " + next
	}
	return fault.Printable(message)
}
