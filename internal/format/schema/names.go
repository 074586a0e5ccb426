package schema

import (
	"slices"
	"strings"
)

// HeaderNames lists, sorted, the top-level headers that the type defines. A signer may add others.
func (t *Type) HeaderNames() []string {
	names := slices.Concat([]string{"type", "format", "revision", "body-length", "sign-key-sha3-384"}, t.Index, t.headers.Names())
	if !t.NoAuthority {
		names = append(names, "authority-id")
	}
	// These are read by a check, and so are not in the type's table.
	switch t.Name {
	case "model":
		names = slices.Concat(names, plainCoreModel.Names(), extendedClassicModel.Names())
	case "snap-declaration", "base-declaration":
		names = append(names, "plugs", "slots")
	case "account-key":
		names = append(names, "constraints")
	case "confdb-schema":
		names = append(names, "views")
	case "serial":
		names = append(names, "device-key-sha3-384")
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Nearest returns the candidate that word is most likely a slip for, or "".
func Nearest(word string, candidates ...string) string {
	const longest = 40
	if len(word) > longest {
		return ""
	}
	word = strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(word))
	best, bestDistance := "", min(len(word)/3, 2)+1
	for _, candidate := range candidates {
		if gap := len(candidate) - len(word); max(gap, -gap) >= bestDistance {
			continue
		}
		if d := editDistance(word, strings.ToLower(candidate)); d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}
