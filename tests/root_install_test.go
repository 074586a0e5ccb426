//go:build root

package tests

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/version"
)

func filesUnder(t *testing.T, dir string) (names []string) {
	check(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			names = append(names, name)
		}
		return err
	}))
	return names
}

func TestRootMakeInstall(t *testing.T) {
	stage := filepath.Join(t.TempDir(), "a stage")
	withoutGo := func(target string) {
		run(t, "make", "-C", "..", target, "DESTDIR="+stage, "PREFIX=/usr/local", "GO=false")
	}
	read := func(name string) string {
		text, err := os.ReadFile(filepath.Join(stage, name))
		check(t, err)
		return string(text)
	}
	run(t, "make", "-C", "..")
	withoutGo("install")

	installed := filesUnder(t, stage)
	for _, name := range []string{
		"bin/assertd", "lib/systemd/system/assertd.socket", "lib/sysusers.d/assertd.conf", "lib/udev/rules.d/66-assertd-auto-import.rules",
		"share/man/man1/assertd-device-set.1", "share/bash-completion/completions/assertd", "share/assertd/drop-ins/store.conf",
		"share/doc/assertd/docs/tutorial.md",
	} {
		if !slices.Contains(installed, "usr/local/"+name) {
			t.Errorf("%s is not installed", name)
		}
	}
	for _, name := range installed {
		for line := range strings.Lines(read(name)) {
			if strings.HasPrefix(line, "ExecStart=/") && !strings.HasPrefix(line, "ExecStart=/usr/local/bin/assertd ") {
				t.Errorf("%s runs another binary: %s", name, line)
			}
		}
	}

	link := regexp.MustCompile(`\]\(([^):#]+)[)#]`)
	for _, name := range installed {
		if filepath.Ext(name) != ".md" {
			continue
		}
		for _, to := range link.FindAllStringSubmatch(read(name), -1) {
			if _, err := os.Stat(filepath.Join(stage, filepath.Dir(name), to[1])); err != nil {
				t.Errorf("%s links to %s, which is not installed", name, to[1])
			}
		}
	}

	const settings, edited = "etc/default/assertd", "ASSERTD_AUTO_IMPORT_USERS=yes\n"
	if !strings.Contains(read(settings), "\nASSERTD_AUTO_IMPORT_USERS=no\n") {
		t.Error("the settings as installed let a stick create accounts")
	}
	check(t, os.WriteFile(filepath.Join(stage, settings), []byte(edited), 0o644))
	withoutGo("install")
	withoutGo("uninstall")
	if left := filesUnder(t, stage); !slices.Equal(left, []string{settings}) || read(settings) != edited {
		t.Errorf("after uninstall there is %q; want only the edited settings", left)
	}
}

func TestRootMakeStampsTheCommit(t *testing.T) {
	run(t, "make", "-C", "..")
	want := "^assertd " + regexp.QuoteMeta(version.Number)
	if _, err := os.Stat("../.git"); err == nil {
		head, err := exec.Command("git", "rev-parse", "--short=12", "HEAD").Output()
		check(t, err)
		want += ` \(commit ` + strings.TrimSpace(string(head)) + `(-modified)?\)`
	}
	got, err := exec.Command("../bin/assertd", "version").Output()
	if err != nil || !regexp.MustCompile(want+"\n$").Match(got) {
		t.Errorf("assertd version printed %q (%v), want /%s/", got, err, want)
	}
}
