package policy

import (
	"slices"

	"github.com/assertd/assertd/internal/trust"
)

// Follow moves each row without a pin to the highest stored sequence. An enforced
// row only moves up, and only as far as it can without a conflict.
func (t Tracking) Follow(v *trust.View) Tracking {
	in, moved := inquire(v), slices.Clone(t)
	// choices has, for each enforced row that could move, its sequence in use and those above it.
	choices := make([][]int64, len(t))
	for i, row := range t {
		if row.Pin != 0 {
			continue
		}
		stored := in.sequences(row.InUse())
		if row.Mode == Enforce {
			stored = slices.DeleteFunc(stored, func(n int64) bool { return n <= row.Sequence })
			choices[i] = append([]int64{row.Sequence}, stored...)
		}
		if len(stored) > 0 {
			moved[i].Sequence = slices.Max(stored)
		}
	}
	// All go first, because two sets that agree on a revision can only leave it together.
	if slices.Equal(t.Enforced(), moved.Enforced()) || !moved.retreat(v, choices) {
		return moved
	}
	for moved.retreat(v, choices) {
	}
	// Both sides of a conflict gave way, where one may be enough.
	for moved.advance(v, choices) {
	}
	return moved
}

// retreat takes each row that is in a conflict one choice back, and reports whether any could go.
func (t Tracking) retreat(v *trust.View, choices [][]int64) (changed bool) {
	conflicts := t.demands(v).conflicts()
	for i, row := range t {
		if at := slices.Index(choices[i], row.Sequence); at > 0 && involves(conflicts, row) {
			t[i].Sequence, changed = choices[i][at-1], true
		}
	}
	return changed
}

// advance takes each row in turn to its highest choice that is free of conflict, and reports whether any moved.
func (t Tracking) advance(v *trust.View, choices [][]int64) (changed bool) {
	for i, row := range t {
		for _, sequence := range slices.Backward(choices[i]) {
			if t[i].Sequence = sequence; sequence == row.Sequence || len(t.conflictsOf(v, t[i])) == 0 {
				break
			}
		}
		changed = changed || t[i] != row
	}
	return changed
}

func involves(conflicts []SetFinding, row Tracked) bool {
	return slices.ContainsFunc(conflicts, func(f SetFinding) bool { return slices.Contains(f.Sources, row.InUse().String()) })
}

// sequences lists the stored sequences of a set, lowest first.
func (in *inquiry) sequences(set SetName) []int64 {
	var all []int64
	for _, doc := range in.storedSets(SetName{Account: set.Account, Name: set.Name}) {
		all = append(all, sequenceOf(doc))
	}
	slices.Sort(all)
	return all
}
