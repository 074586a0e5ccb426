package header

import (
	"errors"
	"fmt"
	"regexp/syntax"
	"strings"

	"github.com/assertd/assertd/internal/limits"
)

// CheckRegexp judges a regular expression without compiling or expanding it, and says how many
// steps it would compile to. The flaw quotes shown, the part of the expression that the signer wrote.
func CheckRegexp(expression, shown string) (steps int, f *Flaw) {
	if len(shown) > limits.Pattern {
		return 0, Flawf("is a regular expression of %d bytes, and the limit is %d", len(shown), limits.Pattern)
	}
	plain, tables := withoutTables(expression)
	re, err := syntax.Parse(withoutFolding(plain), syntax.Perl)
	if err != nil {
		want := "a regular expression"
		if e, ok := errors.AsType[*syntax.Error](err); ok {
			want += " (" + e.Code.String() + ")"
		}
		return 0, WrongText(shown, want)
	}
	const tableSteps = 100 // a Unicode class takes about as much memory
	if steps = stepsOf(re) + tables*tableSteps; steps > limits.PatternSteps {
		return 0, WrongText(shown, fmt.Sprintf("a smaller regular expression: written out it has %d steps, and the limit is %d", steps, limits.PatternSteps))
	}
	return steps, nil
}

// stepsOf cannot overflow, as the parser refuses repetitions that multiply to more than 1,000.
func stepsOf(re *syntax.Regexp) int {
	steps := 0
	for _, sub := range re.Sub {
		steps += stepsOf(sub)
	}
	switch re.Op {
	case syntax.OpLiteral:
		return len(re.Rune)
	case syntax.OpRepeat:
		if re.Max == 0 {
			return 1
		}
		return steps*max(re.Min, re.Max, 1) + max(re.Max-re.Min, 1)
	}
	return steps + 1
}

var regexpFlags = Chars{}.And("imsU-")

// withoutFolding turns the i flag off again wherever it is set. Parsing folds a range
// such as (?i)[B-\x{1e942}] rune by rune, which costs a minute for one header, and
// decoding comes before any signature is verified. What is added changes no verdict,
// even where the text only looks like flags, as in the class [(?i)].
func withoutFolding(expression string) string {
	parts := strings.Split(expression, "(?")
	for i, part := range parts[1:] {
		n := regexpFlags.Span(part)
		flags, rest := part[:n], part[n:]
		closed := strings.HasPrefix(rest, ")") || strings.HasPrefix(rest, ":")
		switch {
		case !closed || !strings.Contains(flags, "i") || strings.HasSuffix(flags, "-"):
		case strings.Contains(flags, "-"):
			parts[i+1] = flags + "i" + rest
		default:
			parts[i+1] = flags + "i-i" + rest
		}
	}
	return strings.Join(parts, "(?")
}
