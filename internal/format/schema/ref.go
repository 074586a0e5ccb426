package schema

import (
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
)

// Series is the only series there has ever been.
const Series = "16"

// Ref identifies an assertion, whatever its revision. Refs can be compared and used as map keys.
type Ref struct {
	Type string
	// Key is the index values, defaults included, joined by "/". No index value holds a "/".
	Key string
}

// NewRef refers to the assertion of this type with these index values.
func NewRef(typeName string, values ...string) Ref {
	return Ref{Type: typeName, Key: strings.Join(values, "/")}
}

// AccountRef refers to an account.
func AccountRef(id string) Ref { return Ref{"account", id} }

// KeyRef refers to an account-key.
func KeyRef(id string) Ref { return Ref{"account-key", id} }

// DeclarationRef refers to a snap-declaration.
func DeclarationRef(snapID string) Ref { return NewRef("snap-declaration", Series, snapID) }

// ModelRef refers to a model.
func ModelRef(brand, model string) Ref { return NewRef("model", Series, brand, model) }

// Values returns the index values in index order.
func (r Ref) Values() []string { return strings.Split(r.Key, "/") }

// String names the assertion for people, safely: account-key (BWDE...).
func (r Ref) String() string {
	const most = 250
	switch {
	case r.Key == "":
		return r.Type
	case len(r.Key) > most:
		return r.Type + " (" + fault.Quote(r.Key) + ")"
	case fault.Printable(r.Key) != r.Key:
		return r.Type + " (" + strconv.Quote(r.Key) + ")"
	}
	return r.Type + " (" + r.Key + ")"
}
