package trust

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/format/schema"
)

// Role says why one assertion needs another.
type Role string

// The roles.
const (
	SigningKey   Role = "signing-key"
	Prerequisite Role = "prerequisite"
	// Support is what a database rule needs beyond the prerequisites.
	Support Role = "supporting"
)

// Words names the role in a sentence.
func (r Role) Words() string {
	switch r {
	case SigningKey:
		return "signing key"
	case Support:
		return "supporting assertion"
	}
	return string(r)
}

// Need is something without which an assertion cannot be stored.
type Need struct {
	Ref  schema.Ref
	Role Role
}

// Needs lists all that doc rests on directly, its signing key first.
func Needs(doc *schema.Doc) []Need {
	needs := []Need{{schema.KeyRef(doc.SignKeyID()), SigningKey}}
	for _, ref := range slices.Compact(doc.Prerequisites()) {
		needs = append(needs, Need{ref, Prerequisite})
	}
	for _, ref := range doc.Supporting() {
		needs = append(needs, Need{ref, Support})
	}
	return needs
}

// detach copies ref, whose key may otherwise keep all of its assertion's headers in memory.
func detach(ref schema.Ref) schema.Ref {
	ref.Key = strings.Clone(ref.Key)
	return ref
}
