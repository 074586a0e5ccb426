package fetch

import (
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// Interrupted is the kind of a refresh that was ended by a signal.
const Interrupted fault.Kind = "interrupted"

// answer is what the store said to one question. With neither member, it has nothing newer.
type answer struct {
	doc *schema.Doc
	err error
}

// hear takes note of how a request ended. It returns false if that has stopped the run, and the question is still open.
func (r *refresh) hear(ctx context.Context, err error) bool {
	const goesOn = "; the next refresh goes on from here"
	switch {
	case err != nil && ctx.Err() != nil:
		r.stop = fault.Fail(Interrupted, "the refresh was interrupted").Next("run it again" + goesOn)
		return false
	case fault.Is(err, Unreachable) && r.keys.answers+r.rest.answers == 0:
		r.stop = err
		return false
	case fact(err, retryAfterFact) != "":
		r.stop = fault.From(err).Next("%s"+goesOn, fault.From(err).Hint)
		return false
	case fault.Is(err, Unreachable) || fault.Is(err, Unavailable) || hasStatus(err, http.StatusUnauthorized, http.StatusProxyAuthRequired):
		if r.failing++; r.failing == limits.RefreshFailures {
			r.stop = fault.Fail(Unavailable, "the store failed %d times in a row, so the rest was not asked for", r.failing).Next(tryLater + goesOn)
		}
	default:
		r.current.answers, r.failing = r.current.answers+1, 0
	}
	return true
}

func fact(err error, name string) string {
	if err == nil {
		return ""
	}
	return fault.From(err).Facts[name]
}

func hasStatus(err error, statuses ...int) bool {
	status, _ := strconv.Atoi(fact(err, statusFact))
	return slices.Contains(statuses, status)
}

// askSingly returns nil if the run has stopped.
func (r *refresh) askSingly(ctx context.Context, ref schema.Ref) *answer {
	if r.stop != nil {
		return nil
	}
	doc, err := r.store.Assertion(ctx, ref)
	if !r.hear(ctx, err) {
		return nil
	}
	return &answer{doc, err}
}

// askInBulk returns an answer for each question, or nil where it must be asked singly.
// trouble is a failure that does no harm if that succeeds.
func (r *refresh) askInBulk(ctx context.Context, batch []question) (answers []*answer, trouble *fault.Error) {
	answers, r.spare = make([]*answer, len(batch)), map[schema.Ref]*schema.Doc{}
	if r.noBulk || !batch[0].inBulk() {
		return answers, nil
	}
	wanted := make([]Wanted, len(batch))
	for i, q := range batch {
		wanted[i] = q.wanted()
	}
	result, err := r.store.bulk(ctx, wanted)
	if !r.hear(ctx, err) {
		return answers, nil
	} else if err != nil {
		r.bulkFailed(fault.From(err))
		return answers, nil
	}
	r.bulkWorks = true
	trouble = r.readStreams(ctx, result.Streams)
	latest := latestAmong(r.spare)
	for i, q := range batch {
		if doc := r.spare[q.ref()]; doc != nil {
			answers[i] = &answer{doc: doc}
		}
		if doc := latest[q.target()]; q.latest && doc != nil && SequenceOf(doc.Ref) > SequenceOf(q.ref()) {
			answers[i] = &answer{doc: doc}
		}
	}
	if r.stop != nil {
		return answers, trouble
	}
	if unplaced := r.placeProblems(batch, answers, result.Problems); unplaced != nil {
		r.Failures = append(r.Failures, unplaced)
	} else if trouble == nil { // only then does silence mean that there is nothing newer
		for i := range answers {
			if answers[i] == nil {
				answers[i] = &answer{}
			}
		}
	}
	return answers, trouble
}

// bulkFailed says nothing of a store that simply takes no bulk requests.
func (r *refresh) bulkFailed(e *fault.Error) {
	r.noBulk = !r.bulkWorks
	switch {
	case fact(e, storeComplains) != "":
		r.Failures = append(r.Failures, e)
	case e.Kind != BadAnswer && !hasStatus(e, http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusNotImplemented):
		r.warn("%s; asked for one assertion at a time instead", e.Message)
	}
}

// readStreams fills spare. It goes on after a stream with a bad member, but not after one that it cannot get.
func (r *refresh) readStreams(ctx context.Context, addresses []string) (trouble *fault.Error) {
	room := int64(limits.BulkAnswer)
	for _, address := range addresses {
		docs, size, err := r.store.stream(ctx, address, max(room, 1))
		if !r.hear(ctx, err) {
			break
		}
		for _, doc := range docs {
			if other := r.spare[doc.Ref]; other == nil || doc.Revision >= other.Revision {
				r.spare[doc.Ref] = doc
			}
		}
		if room -= size; err != nil {
			if trouble = fault.From(err); size == 0 || r.stop != nil {
				break
			}
		}
	}
	return trouble
}

func latestAmong(docs map[schema.Ref]*schema.Doc) map[schema.Ref]*schema.Doc {
	latest := map[schema.Ref]*schema.Doc{}
	for ref, doc := range docs {
		if set := latestOf(ref); doc.Type.Sequence && (latest[set] == nil || SequenceOf(ref) > SequenceOf(latest[set].Ref)) {
			latest[set] = doc
		}
	}
	return latest
}

// placeProblems gives each problem to the question that it is about, and returns those that fit none.
func (r *refresh) placeProblems(batch []question, answers []*answer, problems []Problem) *fault.Error {
	about := map[schema.Ref]Problem{}
	var unplaced []Problem
	for _, p := range problems {
		ref, err := p.Ref()
		if err == nil && slices.ContainsFunc(batch, func(q question) bool { return q.target() == ref || q.typ.Sequence && latestOf(q.ref()) == ref }) {
			about[ref] = p
		} else {
			unplaced = append(unplaced, p)
		}
	}
	for i, q := range batch {
		p, found := about[q.target()]
		if !found && q.typ.Sequence { // a store may name the sequence and leave out the number
			p, found = about[latestOf(q.ref())]
		}
		if asked := (request{subject: q.target().String(), url: r.store.assertions}); found && answers[i] == nil {
			answers[i] = &answer{err: asked.complained([]Problem{p})}
			if isNotFound(p.Code) {
				answers[i].err = asked.fail(&failure{kind: fault.NotFound})
			}
		}
	}
	if len(unplaced) == 0 {
		return nil
	}
	return request{subject: "news of " + fault.Count(len(batch), "assertion"), url: r.store.assertions}.complained(unplaced)
}
