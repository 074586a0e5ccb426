package form

import (
	"regexp"
	"regexp/syntax"
	"testing"
)

func FuzzCheckRegexp(f *testing.F) {
	for _, s := range []string{"(?i)a", "(?im:a)", "(?i-s)a", "(?i-)", "(?-i)", "[(?im)]", "[(?i-U)]", "[(?i-m:]", `\(?i)`, `\Q(?i)\E`, "(?i"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if _, err := regexp.Compile(s); (err == nil) != (CheckRegexp(s, s) == nil) {
			t.Errorf("%q: got %v, but compiling gives %v", s, CheckRegexp(s, s), err)
		}
	})
}

func TestCheckRegexpDoesNotFold(t *testing.T) {
	for _, s := range []string{"(?i)[a-c]", "(?si:[a-c])", "(?i-s)[a-c]"} {
		if re, err := syntax.Parse(withoutFolding(s), syntax.Perl); err != nil || re.String() != "[a-c]" {
			t.Errorf("%s parses as %v, %v", s, re, err)
		}
	}
}
