package form

import (
	"errors"
	"regexp/syntax"
	"strings"
)

// CheckRegexp judges a regular expression without compiling it. The flaw quotes
// shown, the part of the expression that the signer wrote.
func CheckRegexp(expression, shown string) *Flaw {
	_, err := syntax.Parse(withoutFolding(expression), syntax.Perl)
	if err == nil {
		return nil
	}
	want := "a regular expression"
	if e, ok := errors.AsType[*syntax.Error](err); ok {
		want += " (" + e.Code.String() + ")"
	}
	return WrongText(shown, want)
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
