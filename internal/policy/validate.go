package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// The reasons of Validate. All but the first two are also those of its findings.
const (
	Met           Reason = "met"
	NoSuchSet     Reason = "no-validation-set"
	Conflict      Reason = "conflict"
	MissingSnap   Reason = "missing"
	InvalidSnap   Reason = "invalid"
	WrongRevision Reason = "wrong-revision"
	// ComponentsUnknown means that a component is constrained, and the list does not say which ones its snap has.
	ComponentsUnknown Reason = "components-unknown"
)

// SetName names a validation set. Sequence 0 is the highest one stored.
type SetName struct {
	Account  string `json:"account-id"`
	Name     string `json:"name"`
	Sequence int64  `json:"sequence,omitempty"`
}

// ParseSetName reads ACCOUNT/NAME[=SEQUENCE].
func ParseSetName(text string) (SetName, error) {
	var s SetName
	path, sequence, pinned := strings.Cut(text, "=")
	s.Account, s.Name, _ = strings.Cut(path, "/")
	if pinned {
		s.Sequence, _ = assertion.ParseInt(sequence)
	}
	if s.Account == "" || !header.Label.Valid(s.Name) || pinned && !header.Positive.Valid(sequence) {
		return s, fault.Usage("%s is not of the form ACCOUNT/NAME or ACCOUNT/NAME=SEQUENCE, with a sequence from 1", fault.Quote(text)).
			Next("take the account-id, name and sequence from: assertd known validation-set")
	}
	return s, nil
}

func (s SetName) String() string {
	if s.Sequence == 0 {
		return s.Account + "/" + s.Name
	}
	return fmt.Sprintf("%s/%s=%d", s.Account, s.Name, s.Sequence)
}

// Installed is a snap or a component that is on a device.
type Installed struct {
	Name string `json:"name"`
	ID   string `json:"id,omitempty"`
	// Revision is a number, or a local one such as x1; empty if unknown.
	Revision   string      `json:"revision,omitempty"`
	Components []Installed `json:"components,omitempty"`
	// UnlistedComponents means that it has components beyond those listed.
	UnlistedComponents bool `json:"unlisted-components,omitempty"`
	// IgnoreValidation keeps the snap from standing in the way of enforcing a set. It still makes the set invalid.
	IgnoreValidation bool `json:"ignore-validation,omitempty"`
}

// SetsQuestion asks whether the installed snaps meet the sets or, with none, the device's model.
type SetsQuestion struct {
	Sets []SetName `json:"sets,omitempty"`
	// Installed may be empty, but not nil.
	Installed []Installed `json:"installed"`
}

// SetsAnswer has the reason of the gravest finding.
type SetsAnswer struct {
	Answer
	// Sets are those that were used, each with its sequence.
	Sets     []SetName    `json:"sets"`
	Findings []SetFinding `json:"findings"`
}

// SetFinding is one way in which the sets are not met.
type SetFinding struct {
	Reason  Reason `json:"reason"`
	Message string `json:"message"`
	Snap
	Component string `json:"component,omitempty"`
	Wanted    string `json:"wanted-revision,omitempty"`
	Found     string `json:"installed-revision,omitempty"`
	// Sources are the sets, or the model, that speak of it.
	Sources []string `json:"sources"`
}

// Validate holds installed snaps against validation sets.
func Validate(v *trust.View, m Machine, q SetsQuestion) (*SetsAnswer, error) {
	if err := q.check(); err != nil {
		return nil, err
	}
	in, a := inquire(v), &SetsAnswer{Sets: []SetName{}, Findings: []SetFinding{}}
	a.Answer = in.answer(a.decide(in, m, q))
	return a, nil
}

func (q SetsQuestion) check() error {
	if q.Installed == nil || slices.ContainsFunc(q.Installed, func(s Installed) bool { return s.Name == "" && s.ID == "" }) {
		return fault.Usage("the question needs the list of installed snaps, each with its name or id")
	}
	sequences := map[SetName]int64{}
	for _, set := range q.Sets {
		if _, err := ParseSetName(set.String()); err != nil {
			return err
		}
		name := SetName{Account: set.Account, Name: set.Name}
		if earlier, repeated := sequences[name]; repeated && earlier != set.Sequence {
			return fault.Usage("%v is named twice, but only one sequence of a set can be in use", name).Next("ask once for each sequence")
		}
		sequences[name] = set.Sequence
	}
	return nil
}

func (a *SetsAnswer) decide(in *inquiry, m Machine, q SetsQuestion) *Outcome {
	var (
		model   *schema.Doc
		o       *Outcome
		wanted  demands
		sources []string
	)
	if len(q.Sets) == 0 {
		if model, o = in.model(m); o != nil {
			o.Hint += "; or name a validation set"
			return o
		}
		q.Sets = setsOf(model)
	}
	seen := map[SetName]bool{}
	for _, name := range q.Sets {
		if seen[name] {
			continue
		}
		seen[name] = true
		set, o := in.validationSet(name)
		if o != nil {
			return o
		}
		name.Sequence = sequenceOf(set)
		a.Sets, sources = append(a.Sets, name), append(sources, name.String())
		wanted.addSet(name.String(), set)
	}
	if model != nil {
		source := "the model " + m.Brand + "/" + m.Model
		sources = append(sources, source)
		wanted.addModel(source, model)
	}
	if a.Findings = wanted.check(q.Installed); len(a.Findings) == 0 {
		return yes(Met, "the installed snaps meet %s", strings.Join(sources, ", "))
	}
	gravity := []Reason{Conflict, MissingSnap, InvalidSnap, WrongRevision, ComponentsUnknown}
	slices.SortStableFunc(a.Findings, func(x, y SetFinding) int { return slices.Index(gravity, x.Reason) - slices.Index(gravity, y.Reason) })
	return no(a.Findings[0].Reason, "the installed snaps do not meet %s: %s", strings.Join(sources, ", "), fault.Count(len(a.Findings), "finding"))
}

func setsOf(model *schema.Doc) []SetName {
	var names []SetName
	for _, item := range model.Headers.Get("validation-sets").List() {
		set := item.Map()
		names = append(names, SetName{cmp.Or(set.Text("account-id"), model.Text("brand-id")), set.Text("name"), header.Int(set.Get("sequence"))})
	}
	return names
}

func sequenceOf(set *schema.Doc) int64 { return header.Int(set.Headers.Get("sequence")) }

// validationSet never falls back from a sequence that does not stand to an older one, which may forbid less.
func (in *inquiry) validationSet(name SetName) (*schema.Doc, *Outcome) {
	found := in.storedSets(name)
	if len(found) == 0 {
		return nil, no(NoSuchSet, "the validation set %v is not stored", name).
			next("add it with assertd ack, or see what is stored: assertd known validation-set")
	}
	set := slices.MaxFunc(found, func(x, y *schema.Doc) int { return cmp.Compare(sequenceOf(x), sequenceOf(y)) })
	return set, in.rely(set)
}

func (in *inquiry) storedSets(name SetName) []*schema.Doc {
	filter := map[string]string{"series": schema.Series, "account-id": name.Account, "name": name.Name}
	if name.Sequence != 0 {
		filter["sequence"] = decimal(name.Sequence)
	}
	return in.Find("validation-set", filter)
}
