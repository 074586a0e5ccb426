package tests

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// These pages need root, so system tests play them, with spread/guest/pages.sh.
// This finds, without root, a page or a block that no task plays.
func TestEveryBlockOfTheGuidesIsPlayed(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(path)
		check(t, err)
		return string(text)
	}
	glob := func(pattern string) []string {
		paths, err := filepath.Glob(pattern)
		check(t, err)
		return paths
	}
	steps := map[string][][]string{}
	for _, task := range glob("../spread/*/*/test") {
		script := read(task)
		if page := regexp.MustCompile(`(?m)^read_page (.*)$`).FindStringSubmatch(script); page != nil {
			steps["../"+page[1]] = regexp.MustCompile(`(?m)^(?:on \w+|on_host) '(.*)'`).FindAllStringSubmatch(script, -1)
		}
	}
	clientTest := read("../client/outside_test.go")
	for _, page := range append(glob("../docs/how-to/*"), "../docs/tutorial.md", "../README.md") {
		blocks := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(read(page), -1)
		if strings.Contains(clientTest, strings.TrimPrefix(page, "../")) && len(blocks) == 1 {
			continue
		}
		if len(blocks) == 0 || len(blocks) != len(steps[page]) {
			t.Errorf("%s has %d sh blocks, and a task under spread plays %d", page, len(blocks), len(steps[page]))
			continue
		}
		for i, step := range steps[page] {
			if !strings.Contains(blocks[i][1], step[1]) {
				t.Errorf("the task for %s expects %q in:\n%s", page, step[1], blocks[i][1])
			}
		}
	}
}
