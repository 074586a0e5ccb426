package header

import (
	"maps"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/costtest"
)

func FuzzCheckRegexp(f *testing.F) {
	for _, s := range []string{"(?i)a", "(?im:a)", "(?i-s)a", "(?i-)", "(?-i)", "[(?im)]", "[(?i-U)]", "[(?i-m:]", `\(?i)`, `\Q(?i)\E`, "(?i",
		`\pL`, `\p{^ greek}`, `[\PL-a]`, `[a-\pL]`, `\\pL`, `\Q\pL\E\pL`, `\Q\p{L\E}`, `\p{L`, `\pX`, `\p`, `\pL\`, "\\p{\u212aannada}"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		var flaw *Flaw
		costtest.Bound(t, len(s), func() { _, flaw = CheckRegexp(s, s) })
		if flaw != nil && strings.Contains(flaw.Problem, "and the limit is") {
			return
		}
		if _, err := regexp.Compile(s); (err == nil) != (flaw == nil) {
			t.Errorf("%q: got %v, but compiling gives %v", s, flaw, err)
		}
	})
}

func TestEveryUnicodeClassIsJudgedWithoutItsTable(t *testing.T) {
	for _, name := range slices.Concat(slices.Collect(maps.Keys(unicode.Scripts)), slices.Collect(maps.Keys(unicode.Categories)),
		slices.Collect(maps.Keys(unicode.CategoryAliases)), []string{"Any", "ASCII", "Assigned"}) {
		class := `\p{` + name + "}"
		_, err := syntax.Parse(class, syntax.Perl)
		if plain, _ := withoutTables(class); (plain == `\d`) != (err == nil) {
			t.Errorf("%s becomes %s, and parsing gives %v", class, plain, err)
		}
	}
}

func TestRegexpBounds(t *testing.T) {
	for s, ok := range map[string]bool{
		strings.Repeat("a{1000}", 19):             true,
		strings.Repeat("a{1000}", 21):             false,
		strings.Repeat("(a{1,30}){30}", 20):       false,
		strings.Repeat(".", limits.Pattern):       true,
		strings.Repeat(".", limits.Pattern+1):     false,
		strings.Repeat(`\pL`, 100):                true,
		strings.Repeat(`\pL`, limits.Pattern/3-1): false,
	} {
		var flaw *Flaw
		if costtest.Bound(t, len(s), func() { _, flaw = CheckRegexp(s, s) }); (flaw == nil) != ok {
			t.Errorf("%.30s, %d bytes: %v", s, len(s), flaw)
		}
	}
}

func TestCheckRegexpDoesNotFold(t *testing.T) {
	for _, s := range []string{"(?i)[a-c]", "(?si:[a-c])", "(?i-s)[a-c]"} {
		if re, err := syntax.Parse(withoutFolding(s), syntax.Perl); err != nil || re.String() != "[a-c]" {
			t.Errorf("%s parses as %v, %v", s, re, err)
		}
	}
}
