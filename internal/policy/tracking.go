package policy

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// The ways in which a change to the tracking is refused.
const (
	// SetNotFound is spelt as snapd's clients expect it.
	SetNotFound    fault.Kind = "validation-set-not-found"
	SetsInConflict fault.Kind = "sets-in-conflict"
	SetsNotMet     fault.Kind = "sets-not-met"
	SetByModel     fault.Kind = "set-by-model"
	AlreadyTracked fault.Kind = "already-tracked"
)

// Mode is how a set is tracked.
type Mode string

// A monitored set is only reported on. An enforced one also binds Gate.
const (
	Monitor Mode = "monitor"
	Enforce Mode = "enforce"
)

// Tracked is one row of the tracking. Its JSON is part of the storage format.
type Tracked struct {
	Account string `json:"account-id"`
	Name    string `json:"name"`
	// Pin is 0 if the row follows the highest sequence.
	Pin  int64 `json:"pinned-at,omitempty"`
	Mode Mode  `json:"mode,omitempty"`
	// Sequence is the one in use.
	Sequence int64 `json:"sequence"`
}

// InUse names the set at the sequence in use.
func (t Tracked) InUse() SetName { return SetName{t.Account, t.Name, t.Sequence} }

// String names the set as it was asked for: with its pin, if it has one.
func (t Tracked) String() string { return SetName{t.Account, t.Name, t.Pin}.String() }

func (t Tracked) path() string { return t.Account + "/" + t.Name }

// Tracking has at most one row for each set, in byte order of ACCOUNT/NAME. Its methods leave it as it is.
type Tracking []Tracked

// Row returns the row of a set, whatever its sequence.
func (t Tracking) Row(set SetName) (Tracked, bool) {
	for _, row := range t {
		if row.Account == set.Account && row.Name == set.Name {
			return row, true
		}
	}
	return Tracked{}, false
}

// Enforced names the enforced sets, each at the sequence in use.
func (t Tracking) Enforced() []SetName {
	var sets []SetName
	for _, row := range t {
		if row.Mode == Enforce {
			sets = append(sets, row.InUse())
		}
	}
	return sets
}

func (t Tracking) without(row Tracked) Tracking {
	return slices.DeleteFunc(slices.Clone(t), func(other Tracked) bool { return other.path() == row.path() })
}

func (t Tracking) with(row Tracked) Tracking {
	rows := append(t.without(row), row)
	slices.SortFunc(rows, func(x, y Tracked) int { return strings.Compare(x.path(), y.path()) })
	return rows
}

// Trackable says why no row can have this name.
func (s SetName) Trackable() error {
	switch {
	case !header.AccountID.Valid(s.Account):
		return fault.Usage("invalid account ID %s", fault.Quote(s.Account)).Next("take the account-id from: assertd known validation-set")
	case !header.Label.Valid(s.Name):
		return fault.Usage("invalid name %s: that of a validation set has lower-case letters, digits and single dashes", fault.Quote(s.Name))
	case s.Sequence < 0:
		return fault.Usage("invalid sequence %d: sequences start from 1", s.Sequence)
	}
	return nil
}

// Check refuses an unknown mode.
func (m Mode) Check() error {
	if m != Monitor && m != Enforce {
		return fault.Usage(`invalid mode %s: it must be "monitor" or "enforce"`, fault.Quote(string(m)))
	}
	return nil
}

// Apply replaces the set's row, and pins it if set has a sequence or the model gives one.
func (t Tracking) Apply(v *trust.View, m Machine, set SetName, mode Mode, installed []Installed) (Tracking, error) {
	if err := cmp.Or(set.Trackable(), mode.Check()); err != nil {
		return nil, err
	}
	in := inquire(v)
	if pin := header.Int(in.modelsSay(m, set).Get("sequence")); pin != 0 {
		if set.Sequence != 0 && set.Sequence != pin {
			return nil, fault.Refuse(SetByModel, "the device's model pins %s/%s at sequence %d, not %d", set.Account, set.Name, pin, set.Sequence).
				Next("leave the sequence out, or add a revision of the model that gives another")
		}
		set.Sequence = pin
	}
	doc, o := in.validationSet(set)
	if doc == nil {
		return nil, fault.Refuse(fault.Kind(o.Reason), "%s", o.Message).Next("%s", o.Hint)
	}
	t = t.with(Tracked{set.Account, set.Name, set.Sequence, mode, sequenceOf(doc)})
	if mode == Enforce {
		if o != nil {
			return nil, o.Err()
		}
		if err := cmp.Or(conflictError(t.demands(v).conflicts()), unmetError(t.demands(v), installed)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// Forget drops the set's row. A sequence, if given, must be its pin.
func (t Tracking) Forget(v *trust.View, m Machine, set SetName) (Tracking, error) {
	row, tracked := t.Row(set)
	switch {
	case !tracked:
		return nil, fault.Missing(SetNotFound, "the validation set %v is not tracked", set).Next("see those that are: assertd validate --tracked")
	case set.Sequence != 0 && set.Sequence != row.Pin:
		return nil, fault.Missing(SetNotFound, "the validation set is tracked as %v, not as %v", row, set).Next("leave the sequence out")
	case inquire(v).modelsSay(m, set).Text("mode") == string(Enforce):
		return nil, fault.Refuse(SetByModel, "the validation set %s is enforced by the model, and cannot be forgotten", row.path()).
			Next("monitor it instead, or add a revision of the model without it")
	}
	return t.without(row), nil
}

// Migrate adds a row that snapd kept. It asks nothing of the installed snaps, since they may
// have drifted under snapd too, and leaving the row out would lift what it forbids.
func (t Tracking) Migrate(v *trust.View, row Tracked) (Tracking, error) {
	row.Sequence = cmp.Or(row.Pin, row.Sequence)
	if err := cmp.Or(row.InUse().Trackable(), row.Mode.Check()); err != nil {
		return nil, err
	}
	if held, tracked := t.Row(row.InUse()); tracked {
		if held.Mode == row.Mode && held.Pin == row.Pin {
			return t, nil
		}
		return nil, fault.Refuse(AlreadyTracked, "it is already tracked here as %v, in mode %s", held, held.Mode).
			Next("to change that, run: assertd validate --%s %v", row.Mode, row)
	}
	doc, o := inquire(v).validationSet(row.InUse())
	if doc == nil {
		return nil, o.Err()
	}
	row.Sequence = sequenceOf(doc)
	t = t.with(row)
	if err := conflictError(t.conflictsOf(v, row)); err != nil {
		return nil, err
	}
	return t, nil
}

// modelsSay returns the model's entry for a set, if any. An entry only ever forbids, so a revoked model's counts too.
func (in *inquiry) modelsSay(m Machine, set SetName) assertion.Map {
	if model, _ := in.model(m); model != nil {
		for i, listed := range setsOf(model) {
			if listed.Account == set.Account && listed.Name == set.Name {
				return model.Headers.Get("validation-sets").List()[i].Map()
			}
		}
	}
	return nil
}

// demands merges those of the enforced sets that are stored.
func (t Tracking) demands(v *trust.View) *demands {
	var all demands
	for _, set := range t.Enforced() {
		if doc := v.Get(set.Ref()); doc != nil {
			all.addSet(set.String(), doc)
		}
	}
	return &all
}

// conflictsOf finds the conflicts that one row has a part in.
func (t Tracking) conflictsOf(v *trust.View, row Tracked) []SetFinding {
	return slices.DeleteFunc(t.demands(v).conflicts(), func(f SetFinding) bool { return !involves([]SetFinding{f}, row) })
}

// Ref refers to the assertion of a set that has a sequence.
func (s SetName) Ref() schema.Ref {
	return schema.NewRef("validation-set", schema.Series, s.Account, s.Name, decimal(s.Sequence))
}
