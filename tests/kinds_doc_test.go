package tests

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
)

// textUnder joins the files below dir whose names have the suffix, but for tests.
func textUnder(t *testing.T, dir, suffix string) string {
	t.Helper()
	var all strings.Builder
	tree := os.DirFS(dir)
	check(t, fs.WalkDir(tree, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, suffix) || strings.HasSuffix(name, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(tree, name)
		all.Write(text)
		return err
	}))
	return all.String()
}

// Programs test an error's kind, so they must be able to look each one up.
func TestTheManualNamesEveryKindOfError(t *testing.T) {
	t.Parallel()
	manual := textUnder(t, "../docs", ".md")
	kinds := regexp.MustCompile(`\bKind += "([a-z0-9-]+)"`).FindAllStringSubmatch(textUnder(t, "../internal", ".go"), -1)
	if len(kinds) == 0 {
		t.Fatal("no kind was found in the source")
	}
	for _, kind := range kinds {
		if !strings.Contains(manual, "`"+kind[1]+"`") {
			t.Errorf("no page names %s", kind[1])
		}
	}
}
