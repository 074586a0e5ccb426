package client_test

import (
	"go/build"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestOnlyTheStandardLibraryIsImported(t *testing.T) {
	for _, path := range must(build.ImportDir(filepath.Join(moduleRoot, "client"), 0)).Imports {
		if host, _, _ := strings.Cut(path, "/"); strings.Contains(host, ".") {
			t.Errorf("it imports %s", path)
		}
	}
}

// The program and the commands are those that the manual prints.
func TestAnotherModuleBuildsAgainstIt(t *testing.T) {
	page := string(must(os.ReadFile(filepath.Join(moduleRoot, "docs/how-to/write-a-client.md"))))
	block := func(language string) string {
		return regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindStringSubmatch(page)[1]
	}
	dir := t.TempDir()
	must(0, os.WriteFile(filepath.Join(dir, "main.go"), []byte(block("go")), 0o644))
	must(0, os.WriteFile(filepath.Join(dir, "viewer_7.snap"), []byte("viewer 7\n"), 0o644))
	cmd := exec.Command("sh", "-ec", block("sh"))
	cmd.Dir = dir
	// Offline, and with the flags of make build, whose compiled packages it can then use.
	cmd.Env = append(os.Environ(), "ASSERTD_SOURCE="+moduleRoot, "GOPROXY=off", "GOWORK=off", "GOFLAGS=-trimpath", "CGO_ENABLED=0")
	output, err := cmd.CombinedOutput()
	if want := block("text"); err != nil || !strings.HasSuffix(string(output), want) {
		t.Errorf("%v\n%s\nwant it to end in:\n%s", err, output, want)
	}
}
