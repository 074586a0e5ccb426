package trust

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// findings gathers all that is wrong with a batch, so that one attempt shows everything.
type findings struct {
	faults  []*fault.Error
	missing map[schema.Ref]*missing
	order   []*missing
	repeats int // further needs of what is missing
}

// missing is one missing assertion, and what needs it.
type missing struct {
	err     *fault.Error
	ref     schema.Ref
	needers []string
	more    int
}

// hopeless reports whether so much is wrong that looking further would only cost.
func (f *findings) hopeless() bool { return len(f.faults)+len(f.order)+f.repeats >= limits.Faults }

func (f *findings) add(doc *schema.Doc, m *Member, err *fault.Error) {
	err.Assertion = doc.Label()
	if m != nil {
		err.Member = m.position
	} else {
		err.Message = "the batch needs this stored assertion, which no longer verifies: " + err.Message
	}
	f.faults = append(f.faults, err)
}

// lack notes that doc needs ref, and returns the fault as doc alone would report it.
func (f *findings) lack(ref schema.Ref, doc *schema.Doc, m *Member, hint string) *fault.Error {
	own := func() *fault.Error {
		return fault.Refuse(schema.MissingPrerequisite, "it needs %v, which is neither in the batch nor stored", ref).
			With("missing", ref.String()).With("selector", Selector(ref)).Next("%s", hint)
	}
	l := f.missing[ref]
	if l == nil {
		l = &missing{err: own(), ref: ref}
		if m != nil {
			l.err.Member = m.position
		}
		if f.missing == nil {
			f.missing = map[schema.Ref]*missing{}
		}
		f.missing[ref], f.order = l, append(f.order, l)
	}
	const named = 5
	switch {
	case len(l.needers) == named:
		l.more++
		f.repeats++
	case ref == schema.KeyRef(doc.SignKeyID()):
		l.needers = append(l.needers, doc.Label()+", as its signing key")
	default:
		l.needers = append(l.needers, doc.Label())
	}
	return own()
}

func (f *findings) summary() *fault.Error {
	problems := f.faults
	for _, l := range f.order {
		needers := strings.Join(l.needers, "; ")
		if l.more > 0 {
			needers += fmt.Sprintf("; and %d more", l.more)
		}
		l.err.Message = fmt.Sprintf("missing %v, needed by %s", l.ref, needers)
		problems = append(problems, l.err.With("needed-by", needers))
	}
	if len(problems) == 0 {
		return nil
	}
	err := fault.Refuse(problems[0].Kind, "the whole batch is refused")
	switch {
	case len(problems) == 1:
	case f.hopeless():
		err.Message += fmt.Sprintf(", for %d reasons or more", len(problems))
	default:
		err.Message += fmt.Sprintf(", for %d reasons", len(problems))
	}
	if len(problems) > limits.Problems {
		err.Message += fmt.Sprintf("; these are the first %d", limits.Problems)
		problems = problems[:limits.Problems]
	}
	err.Problems = problems
	return err
}

// Selector writes ref as the arguments of a command, quoted for a shell.
func Selector(ref schema.Ref) string {
	words := []string{ref.Type}
	index := mustType(ref.Type).Index
	for i, value := range ref.Values() {
		if i == len(index) {
			break
		}
		word := index[i] + "=" + value
		if url.PathEscape(value) != value || strings.ContainsAny(value, "$&~") {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}
