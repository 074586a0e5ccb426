package browse

import (
	"strings"

	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
)

// shortLength is how much of an id its short form keeps: 48 bits.
const shortLength = 8

const ellipsis = "…"

var idCharacters = header.Alnum.And("-_")

// IsLongID recognises snap ids, the store's account ids, key ids and digests.
func IsLongID(word string) bool {
	return len(word) == 32 && header.Alnum.Spell(word) || len(word) == 64 && idCharacters.Spell(word)
}

// Shorten returns the short form of a long id, and any other word as it is.
func Shorten(word string) string {
	if !IsLongID(word) {
		return word
	}
	return word[:shortLength] + ellipsis
}

// IDPrefix returns the start of a long id that word may stand for. The dots are optional.
func IDPrefix(word string) (prefix string, ok bool) {
	prefix = strings.TrimRight(word, "."+ellipsis)
	return prefix, len(prefix) >= shortLength && idCharacters.Spell(prefix)
}

// TrimDefaults takes off the series and the usual provenance, which a tree draws around an id.
func TrimDefaults(word string) string {
	return strings.TrimSuffix(strings.TrimPrefix(word, schema.Series+"/"), "/"+schema.DefaultProvenance)
}

// abbreviates reports whether word is id, or a short form of it.
func abbreviates(word, id string) bool {
	prefix, ok := IDPrefix(word)
	return word == id || ok && strings.HasPrefix(id, prefix) && IsLongID(id)
}
