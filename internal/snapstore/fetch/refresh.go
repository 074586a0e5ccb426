package fetch

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// Refreshed says what a refresh did. Assertions lists only what was added or updated.
type Refreshed struct {
	wire.Report
	// NotFound names the stored assertions that the store does not have.
	NotFound []string       `json:"not-found"`
	Failures []*fault.Error `json:"failures"`
	// Warnings tell of troubles that kept nothing out.
	Warnings []string `json:"warnings,omitempty"`
}

// Daemon is the daemon, as refresh needs it.
type Daemon interface {
	Database
	StoredRevisions(ctx context.Context, typeName string) ([]wire.StoredRevision, error)
	RefreshPlace(ctx context.Context) (wire.RefreshPlace, error)
	SetRefreshPlace(ctx context.Context, place wire.RefreshPlace) error
}

// stage is a group of types that is gone through in one round.
type stage struct {
	types []*schema.Type
	// place is that of the next question; "" is the top.
	place string
	// answers counts the requests that the store has answered during the stage.
	answers int
}

// refresh is one run. This file has its course, refresh_ask.go its dealings with the store, and refresh_add.go those with the daemon.
type refresh struct {
	*Refreshed
	store  *Client
	daemon Daemon

	keys, rest stage
	current    *stage
	saved      wire.RefreshPlace
	savedAt    time.Time

	// stop, once set, is why the store is asked nothing more.
	stop error
	// failing counts the store's failures since it was last heard from.
	failing int
	// bulkWorks is set by the first bulk request that succeeds, and noBulk by a failure before that.
	bulkWorks, noBulk bool
	// spare is what has come for the present batch, in which a chain may find its links.
	spare map[schema.Ref]*schema.Doc

	held map[schema.Ref]wire.StoredRevision
	// exhausted marks the questions to which asking afresh would bring nothing more.
	exhausted map[schema.Ref]bool
	outcomes  map[schema.Ref]trust.Outcome
	// refused waits for another try, as what it rests on may be renewed further on.
	refused []offer
}

// Refresh adds what the store has newer of the public stored assertions, and sound replacements for
// those that do not stand. One that fails keeps out nothing else. Keys go first, so that revocations do.
// The report holds even with an error, which means that the work was broken off: the next run goes on from there.
func (c *Client) Refresh(ctx context.Context, daemon Daemon) (*Refreshed, error) {
	r := &refresh{store: c, daemon: daemon, savedAt: time.Now(),
		held: map[schema.Ref]wire.StoredRevision{}, exhausted: map[schema.Ref]bool{}, outcomes: map[schema.Ref]trust.Outcome{},
		Refreshed: &Refreshed{Report: wire.Report{Assertions: []wire.Entry{}}, NotFound: []string{}, Failures: []*fault.Error{}}}
	var err error
	if r.saved, err = daemon.RefreshPlace(ctx); err != nil {
		r.warn("starting from the top, as the daemon cannot say where the last refresh ended: %s", fault.From(err).Message)
	}
	r.keys.place, r.rest.place = r.saved.Keys, r.saved.Rest
	r.keys.types, r.rest.types = stagedTypes()
	stages := []*stage{&r.keys, &r.rest}
	if r.saved.RestFirst {
		slices.Reverse(stages)
	}
	for _, r.current = range stages {
		changes := len(r.Assertions)
		r.goRound(ctx)
		if len(r.Assertions) > changes {
			r.replaceFallen(ctx, r.current == stages[1])
		}
	}
	r.save(ctx, r.stop == nil)
	r.sumUp()
	return r.Refreshed, r.stop
}

// stagedTypes puts the keys with the accounts that they need, and repairs last, as they cannot be asked for in bulk.
func stagedTypes() (keys, rest []*schema.Type) {
	var repairs []*schema.Type
	for _, t := range schema.Types() {
		switch {
		case t.Name == keyType:
			keys = slices.Insert(keys, 0, t)
		case t.Name == "account":
			keys = append(keys, t)
		case t.Name == repairType:
			repairs = append(repairs, t)
		case Public(t):
			rest = append(rest, t)
		}
	}
	return keys, append(rest, repairs...)
}

// goRound asks about all of the current stage once, from its place on and then from the top.
func (r *refresh) goRound(ctx context.Context) {
	questions := startingAt(r.list(ctx, r.current.types), r.current.place)
	r.askAll(ctx, questions, func(done int) {
		if r.current.place = ""; done < len(questions) {
			r.current.place = questions[done].place()
		}
		if time.Since(r.savedAt) >= r.store.saveEvery { // for a run that is killed
			r.save(ctx, false)
		}
	})
	r.retryRefused(ctx)
}

// replaceFallen asks afresh for what this run's own changes have brought down, in the current stage or in both.
func (r *refresh) replaceFallen(ctx context.Context, both bool) {
	types := r.current.types
	if both {
		types = slices.Concat(r.keys.types, r.rest.types)
	}
	for r.stop == nil {
		fallen := slices.DeleteFunc(r.list(ctx, types), func(q question) bool { return q.held.Stands || r.exhausted[q.ref()] })
		if len(fallen) == 0 {
			return
		}
		for _, q := range fallen {
			r.exhausted[q.ref()] = true
		}
		r.askAll(ctx, fallen, func(int) {})
		r.retryRefused(ctx)
	}
}

func (r *refresh) list(ctx context.Context, types []*schema.Type) (questions []question) {
	for _, t := range types {
		if r.stop != nil {
			return nil
		}
		var stored []wire.StoredRevision
		stored, r.stop = r.daemon.StoredRevisions(ctx, t.Name)
		for _, held := range stored {
			r.held[schema.Ref{Type: t.Name, Key: held.Key}] = held
		}
		questions = append(questions, questionsFor(t, stored)...)
	}
	return questions
}

// askAll goes through the questions a batch at a time, and tells progress how many are behind it.
func (r *refresh) askAll(ctx context.Context, questions []question, progress func(done int)) {
	for start := 0; start < len(questions) && r.stop == nil; {
		batch := questions[start:min(start+limits.BulkQuestions, len(questions))]
		if end := slices.IndexFunc(batch, func(q question) bool { return q.inBulk() != batch[0].inBulk() }); end > 0 {
			batch = batch[:end]
		}
		r.askBatch(ctx, batch, func(done int) { progress(start + done) })
		start += len(batch)
	}
}

func (r *refresh) askBatch(ctx context.Context, batch []question, progress func(done int)) {
	answers, trouble := r.askInBulk(ctx, batch)
	r.addTogether(ctx, answers)
	var pinned []question
	madeUpFor, cutShort := false, false
	for i, q := range batch {
		got := answers[i]
		if got == nil && r.stop == nil {
			got = r.askSingly(ctx, q.target())
			madeUpFor = madeUpFor || got != nil && got.doc != nil
			if fact(r.stop, statusFact) != "" && !hasStatus(r.stop, http.StatusTooManyRequests) {
				progress(i + 1) // the fault may lie with this one, which must not stop every run at its first request
			}
		}
		if got == nil {
			continue // what came in bulk before the run was stopped is still taken
		}
		if cutShort = !r.take(ctx, q, got) || cutShort; !cutShort {
			progress(i + 1)
		}
		// An answer about the latest of a sequence may say nothing of the member that is held.
		if q.latest && q.held.Stands && (fault.Is(got.err, fault.NotFound) || got.doc != nil && got.doc.Ref != q.ref()) {
			pinned = append(pinned, question{typ: q.typ, held: q.held})
		}
	}
	if trouble != nil && madeUpFor {
		r.warn("%s; asked for one assertion at a time instead", trouble.Message)
	} else if trouble != nil {
		r.Failures = append(r.Failures, trouble)
	}
	r.askAll(ctx, pinned, func(int) {})
}

// save records where the next run starts. If the keys took most of what the store allowed, the
// rest goes first next time: otherwise a store that allows few requests would never be asked for it.
func (r *refresh) save(ctx context.Context, finished bool) {
	place := wire.RefreshPlace{Keys: r.keys.place, Rest: r.rest.place, RestFirst: r.keys.answers > r.rest.answers}
	switch {
	case finished:
		place = wire.RefreshPlace{}
	case r.keys.answers+r.rest.answers == 0: // neither has had its turn
		place.RestFirst = r.saved.RestFirst
	}
	if r.savedAt = time.Now(); place == r.saved {
		return
	}
	if err := r.daemon.SetRefreshPlace(context.WithoutCancel(ctx), place); err != nil {
		r.warn("the daemon cannot record where the next refresh is to start: %s", fault.From(err).Message)
		return
	}
	r.saved = place
}

func (r *refresh) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, text) {
		r.Warnings = append(r.Warnings, text)
	}
}
