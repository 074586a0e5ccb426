// Package schema knows the assertion types: how each is indexed, what its headers must look like,
// what it depends on and who may sign it. Start with Decode.
//
// Decode turns a parsed assertion into a Doc. Each type is one Type value,
// listed in types.go.
package schema

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
)

// DefaultProvenance is the provenance of whatever was uploaded to the global store.
const DefaultProvenance = "global-upload"

// provenance is the only index header that may be left out.
const provenance = "provenance"

// Type describes one type of assertion. Types are shared and must not be changed.
type Type struct {
	Name string
	// Index lists the headers that identify an assertion, the optional one last.
	Index []string
	// MaxFormat is the highest format that is supported.
	MaxFormat int64
	// Timestamped types need a timestamp within the validity of the signing key.
	Timestamped bool
	// Sequence types are numbered by their last index header.
	Sequence bool
	// NoAuthority types have no authority-id and are not signed with an account's key.
	NoAuthority bool
	// Secret types are for admins' eyes only.
	Secret bool
	// Searched lists the headers worth an index in a store, the most selective first.
	Searched []string

	headers header.Fields
	// checks span several headers or read the body. They run once headers has passed.
	checks []check
	// prerequisites and supporting must exist for the assertion to be stored.
	prerequisites, supporting func(*Doc) []Ref
	// rules are the rest of the database rule, chiefly who may sign.
	rules []rule
	// minFormat finds the newest feature in use.
	minFormat func(*Doc) (format int64, feature string)
	// advice is what the documentation asks for and snapd does not enforce.
	advice []check
	// title is the header by which people know the assertion, if the index does not tell.
	title string
	// numberedBy is the header that a revision-authority's range applies to.
	numberedBy string
	// keyIn is the header, or the body, that carries a public key.
	keyIn string
}

// Lookup returns the type of this name.
func Lookup(name string) (*Type, error) {
	if t := find(name); t != nil {
		return t, nil
	}
	err := fault.Usage("invalid assert type: %s", fault.Quote(name)).With("type", name)
	err.Kind, err.Hint = UnknownType, suggestType(name)
	return nil, err
}

func find(name string) *Type {
	i, found := slices.BinarySearchFunc(types, name, func(t *Type, name string) int { return strings.Compare(t.Name, name) })
	if !found {
		return nil
	}
	return types[i]
}

// Types returns all types, sorted by name.
func Types() []*Type { return slices.Clone(types) }

// Names returns the names of all types, sorted.
func Names() []string {
	names := make([]string, len(types))
	for i, t := range types {
		names[i] = t.Name
	}
	return names
}

// MandatoryIndex returns the index headers that have no default.
func (t *Type) MandatoryIndex() []string {
	n := len(t.Index)
	if n > 0 && t.Index[n-1] == provenance {
		n--
	}
	return t.Index[:n:n]
}

// RefFor returns the one assertion that a filter can mean, if it gives every
// mandatory index header. An optional one that it omits takes its default.
func (t *Type) RefFor(filter map[string]string) (Ref, bool) {
	values := make([]string, len(t.Index))
	for i, name := range t.Index {
		value, given := filter[name]
		if !given && name == provenance {
			value = DefaultProvenance
		}
		if !indexValue.Valid(value) {
			return Ref{}, false
		}
		values[i] = value
	}
	return NewRef(t.Name, values...), len(values) > 0
}
