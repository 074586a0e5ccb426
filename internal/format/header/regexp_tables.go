package header

import (
	"strings"
	"sync"
	"unicode"
)

// withoutTables puts \d in place of each Unicode class, and counts them. The two are valid in
// the same places, but parsing \pL writes out 5 KB of ranges. A name that is not known here is left to the parser.
func withoutTables(expression string) (plain string, tables int) {
	if !strings.Contains(expression, `\p`) && !strings.Contains(expression, `\P`) {
		return expression, 0
	}
	var b strings.Builder
	for {
		before, escape, _ := strings.Cut(expression, `\`)
		if escape == "" {
			return b.String() + expression, tables
		}
		b.WriteString(before + `\`)
		n := 1
		switch length := tableLength(escape); {
		case length > 0:
			b.WriteByte('d')
			expression, tables = escape[length:], tables+1
			continue
		case escape[0] == 'p' || escape[0] == 'P': // the parser will stop here
			n = len(escape)
		case escape[0] == 'Q':
			quoted, _, _ := strings.Cut(escape, `\E`)
			n = len(quoted)
		}
		b.WriteString(escape[:n])
		expression = escape[n:]
	}
}

// tableLength returns the length of the pL or p{Name} at the start of escape, or 0.
func tableLength(escape string) int {
	if len(escape) < 2 || escape[0] != 'p' && escape[0] != 'P' {
		return 0
	}
	name, length := escape[1:2], 2
	if name == "{" {
		if length = strings.IndexByte(escape, '}') + 1; length == 0 {
			return 0
		}
		name = strings.TrimPrefix(escape[2:length-1], "^")
	}
	if !tableNames()[looseName(name)] {
		return 0
	}
	return length
}

// looseName drops what the parser ignores in a name: the case of ASCII letters, and separators.
func looseName(name string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '_' || r == '-' || r == ' ':
			return -1
		case r > unicode.MaxASCII:
			return r
		}
		return unicode.ToLower(r)
	}, name)
}

var tableNames = sync.OnceValue(func() map[string]bool {
	names := map[string]bool{"any": true, "assigned": true, "ascii": true}
	for name := range unicode.Categories {
		names[looseName(name)] = true
	}
	for name := range unicode.CategoryAliases {
		names[looseName(name)] = true
	}
	for name := range unicode.Scripts {
		// The parser does not find scripts such as Old_Italic.
		if loose := looseName(name); loose[1:] == name[1:] {
			names[loose] = true
		}
	}
	return names
})
