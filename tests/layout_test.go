package tests

import (
	"go/build"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestImportsRunDownTheArchitectureTable(t *testing.T) {
	page, err := os.ReadFile("../docs/architecture.md")
	check(t, err)
	level := map[string]int{}
	for n, row := range regexp.MustCompile("(?m)^\\| (`[^|]*`) \\|").FindAllStringSubmatch(string(page), -1) {
		for name := range strings.SplitSeq(row[1], ", ") {
			level[strings.Trim(name, "`")] = n + 1
		}
	}
	dirs, err := filepath.Glob("../internal/*")
	check(t, err)
	for _, dir := range dirs {
		name := filepath.Base(dir)
		pkg, err := build.ImportDir(dir, 0)
		check(t, err)
		if level[name] == 0 {
			t.Errorf("%s is not in the table", name)
		}
		for _, path := range pkg.Imports {
			if _, imported, ours := strings.Cut(path, "assertd/internal/"); ours && level[imported] <= level[name] {
				t.Errorf("%s imports %s, which is not below it", name, imported)
			}
		}
	}
}
