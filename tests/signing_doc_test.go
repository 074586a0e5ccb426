package tests

import (
	"context"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestSigningPage(t *testing.T) { playPage(t, "../docs/reference/signing.md") }

// playPage runs the sh blocks of a page in one shell. The lines
// of the text block after each must be among its output, in order.
func playPage(t *testing.T, path string) {
	t.Parallel()
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	steps := regexp.MustCompile("(?s)```sh\n(.*?)```\n```text\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if n := strings.Count(string(page), "```sh"); n == 0 || n != len(steps) {
		t.Fatalf("%d sh blocks, of which %d have a text block", n, len(steps))
	}
	const separator = "=== next step"
	var script strings.Builder
	for _, step := range steps {
		script.WriteString(step[1] + "echo " + separator + "\n")
	}
	outputs := strings.Split(runPageScript(t, script.String()), separator)
	for i, step := range steps {
		want := strings.NewReplacer(`\.\.\.`, ".*", "\n", `\n(?:.*\n)*? *`).Replace(regexp.QuoteMeta(strings.TrimSpace(step[2])))
		if !regexp.MustCompile("(?m)^ *"+want+"$").MatchString(outputs[i]) || strings.Contains(outputs[i], "warning:") {
			t.Errorf("%s\nprinted:\n%s\nwant, with no warning:\n%s", step[1], outputs[i], step[2])
		}
	}
}

func runPageScript(t *testing.T, script string) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "assertd") // t.TempDir can be too long a path for a socket
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	ctx, cancel := context.WithTimeout(t.Context(), 8*time.Minute)
	defer cancel()
	shell := exec.CommandContext(ctx, "sh", "-ec", script)
	shell.Dir, shell.WaitDelay = dir, 10*time.Second
	shell.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "GORACE=" + os.Getenv("GORACE")}
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	output, err := shell.CombinedOutput()
	if err != nil {
		if shell.Process != nil {
			_ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL) // the page's daemon
		}
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}
