package constraint

import (
	"fmt"
	"strings"

	"github.com/assertd/assertd/internal/fault"
)

// Mismatch says which constraint did not hold, and why.
type Mismatch struct {
	// Constraint is the key, and the path below it: plug-attributes.content.
	Constraint string `json:"constraint"`
	Found      string `json:"found"`
	Wanted     string `json:"wanted"`
}

func (m Mismatch) String() string {
	return fmt.Sprintf("%s: found %s, wanted %s", m.Constraint, m.Found, m.Wanted)
}

// in places the mismatch below a key or a list index. A nil mismatch stays nil.
func (m *Mismatch) in(step string) *Mismatch {
	if m == nil {
		return nil
	}
	if m.Constraint != "" && m.Constraint[0] != '[' {
		step += "."
	}
	m.Constraint = step + m.Constraint
	return m
}

func notAmong(key, found string, wanted []string) *Mismatch {
	m := &Mismatch{Constraint: key, Found: "none", Wanted: fault.Printable(strings.Join(wanted, " or "))}
	if found != "" {
		m.Found = fault.Quote(found)
	}
	return m
}
