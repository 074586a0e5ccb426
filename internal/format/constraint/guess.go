package constraint

// Guesses says what of an End was assumed, for want of a snap.yaml.
type Guesses struct{ Name, Attributes, SnapType bool }

// Lean says what to make of a constraint on something that was guessed.
// If the verdicts of TowardsYes and TowardsNo differ, the verdict hangs on a guess.
type Lean int8

// The leanings. AsGuessed takes each guess for the truth.
const (
	TowardsNo Lean = iota - 1
	AsGuessed
	TowardsYes
)

// holds is the outcome of a constraint, which is there if constrained, on a thing that may have been guessed.
func (l Lean) holds(constrained, guessed, asGuessed bool) bool {
	if constrained && guessed && l != AsGuessed {
		return l == TowardsYes
	}
	return asGuessed
}

// opposed is the case as a deny subrule has to see it.
func (c *Case) opposed() *Case {
	other := *c
	other.Lean = -c.Lean
	return &other
}
