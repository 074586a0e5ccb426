package tests

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	fencedCode = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	linkTarget = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading    = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlug  = regexp.MustCompile(`[^\pL\pN _-]`)
	docsPath   = regexp.MustCompile(`\bdocs/[\w/-]+(?:\.\w+)?(?:#[\w-]+)?`)
)

func TestLinksResolve(t *testing.T) {
	t.Parallel()
	for _, problem := range brokenLinks(t, os.DirFS("..")) {
		t.Error(problem)
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	got := brokenLinks(t, fstest.MapFS{
		"README.md": {Data: []byte("[a](docs/a.md#the-snap-command) [b](docs/b.md) [c](#nowhere) [d](https://example.com/docs/d) `x[0](y)`\n")},
		"docs/a.md": {Data: []byte("## The `snap` command\n```sh\n# comment [e](e.md)\n```\n[f](../README.md) [`g`](#comment)\n")},
		"main.go":   {Data: []byte("// See docs/a.md, and docs/gone.md.\n")},
	})
	want := []string{
		"README.md: there is no docs/b.md",
		"README.md: README.md has no heading #nowhere",
		"docs/a.md: docs/a.md has no heading #comment",
		"main.go: there is no docs/gone.md",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestIndexListsEveryPage(t *testing.T) {
	docs := os.DirFS("../docs")
	index, err := fs.ReadFile(docs, "README.md")
	check(t, err)
	for _, pattern := range []string{"*.md", "*/*.md"} {
		pages, err := fs.Glob(docs, pattern)
		check(t, err)
		for _, page := range pages {
			if page != "README.md" && !strings.Contains(string(index), "("+page+")") {
				t.Errorf("docs/README.md does not list %s", page)
			}
		}
	}
}

// brokenLinks checks the relative links in each Markdown file, and the paths into the manual that any other file names.
func brokenLinks(t *testing.T, tree fs.FS) (problems []string) {
	t.Helper()
	check(t, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", ".cache", "bin", "dist"}, name):
			return fs.SkipDir
		case !entry.Type().IsRegular() || name == "tests/links_test.go":
			return nil
		}
		text, err := fs.ReadFile(tree, name)
		for _, target := range linksIn(name, string(text)) {
			if problem := followLink(tree, target); problem != "" {
				problems = append(problems, name+": "+problem)
			}
		}
		return err
	}))
	return problems
}

// linksIn returns what a file points to, as paths from the top of the tree.
func linksIn(name, text string) (targets []string) {
	if path.Ext(name) != ".md" {
		return docsPath.FindAllString(text, -1)
	}
	prose := fencedCode.ReplaceAllString(text, "")
	for _, code := range inlineCode.FindAllString(prose, -1) {
		targets = append(targets, docsPath.FindAllString(code, -1)...)
	}
	for _, link := range linkTarget.FindAllStringSubmatch(inlineCode.ReplaceAllString(prose, ""), -1) {
		switch target := link[1]; {
		case strings.HasPrefix(target, "#"):
			targets = append(targets, name+target)
		case !strings.Contains(target, ":"):
			targets = append(targets, path.Join(path.Dir(name), target))
		}
	}
	return targets
}

// followLink says what is wrong with a target, if anything. Headings get their anchors as on GitHub.
func followLink(tree fs.FS, target string) (problem string) {
	file, anchor, _ := strings.Cut(target, "#")
	if _, err := fs.Stat(tree, path.Clean(file)); err != nil {
		return "there is no " + file
	}
	if anchor == "" {
		return ""
	}
	text, _ := fs.ReadFile(tree, file) // a folder has no headings
	for _, title := range heading.FindAllStringSubmatch(fencedCode.ReplaceAllString(string(text), ""), -1) {
		if anchor == strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") {
			return ""
		}
	}
	return fmt.Sprintf("%s has no heading #%s", file, anchor)
}
