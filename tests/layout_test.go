package tests

import (
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const modulePrefix = "github.com/assertd/assertd/"

// packages returns the product's packages by their folders.
func packages(t *testing.T) map[string]*build.Package {
	found := map[string]*build.Package{}
	for _, top := range []string{"../internal", "../client"} {
		check(t, filepath.WalkDir(top, func(dir string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.IsDir() {
				return err
			}
			if sources, _ := filepath.Glob(dir + "/*.go"); len(sources) > 0 {
				found[strings.TrimPrefix(dir, "../")], err = build.ImportDir(dir, 0)
			}
			return err
		}))
	}
	return found
}

// folderOf returns the folder that the architecture's table lists a package under.
func folderOf(dir string) string {
	parts := strings.Split(dir, "/")
	return strings.Join(parts[:min(2, len(parts))], "/")
}

func TestImportsRunDownTheArchitectureTable(t *testing.T) {
	page, err := os.ReadFile("../docs/architecture.md")
	check(t, err)
	level, line := map[string]int{}, map[string]string{}
	for n, row := range regexp.MustCompile("(?m)^\\| (`[^|]*`) \\|.*").FindAllStringSubmatch(string(page), -1) {
		for name := range strings.SplitSeq(row[1], ", ") {
			folder := strings.Trim(name, "`")
			level[folder], line[folder] = n+1, row[0]
		}
	}
	for dir, pkg := range packages(t) {
		from := folderOf(dir)
		if level[from] == 0 || dir != from && !strings.Contains(line[from], "`"+pkg.Name+"`") {
			t.Errorf("%s is not in the table", dir)
		}
		for _, path := range pkg.Imports {
			imported, ours := strings.CutPrefix(path, modulePrefix)
			host, _, _ := strings.Cut(path, "/")
			switch to := folderOf(imported); {
			case from == "client" && strings.Contains(host, "."):
				t.Errorf("client imports %s, which is not in the standard library", path)
			case !ours || to == from || from == "internal/testkit":
			case to == "internal/testkit" || to == "internal/daemon" && from != "internal/cli" || level[to] < level[from]:
				t.Errorf("%s may not import %s", dir, imported)
			}
		}
	}
}

func TestEveryPackageSaysWhatItIsFor(t *testing.T) {
	for dir, pkg := range packages(t) {
		if !strings.HasPrefix(pkg.Doc, "Package "+pkg.Name+" ") {
			t.Errorf("%s has no package comment", dir)
		}
	}
}
