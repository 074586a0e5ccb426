// Package jsonsize measures JSON without decoding it, so that what would be costly to decode can be
// refused first. Start with Of.
package jsonsize

// Size is the measure of a text. For one that is not JSON it means little, and the decoder refuses that.
type Size struct {
	// Values counts them at every depth. An empty array or object counts twice.
	Values int
	// Longest is the most bytes that any string, or name of a member, can take when encoding/json writes it again.
	Longest int
}

// Of measures text.
func Of(text []byte) Size {
	const escape = len(`\u003c`)
	size, length, inString := Size{Values: 1}, 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			inString, length = !inString, 0
		case !inString:
			if c == ',' || c == '[' || c == '{' {
				size.Values++
			}
		case c == '\\':
			i, length = i+1, length+escape
		case c == '<' || c == '>' || c == '&' || c > '~':
			length += escape
		default:
			length++
		}
		size.Longest = max(size.Longest, length)
	}
	return size
}
