package logins

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// findTool also looks in the sbin directories, which cron and su leave out of PATH.
func findTool(name string) (string, error) {
	for _, dir := range []string{"", "/usr/sbin/", "/sbin/", "/usr/bin/", "/bin/"} {
		if path, err := exec.LookPath(dir + name); err == nil {
			return path, nil
		}
	}
	return "", fault.Fail(ToolFailure, "%s is not installed", name).Next("install the shadow tools (on Debian, the package passwd)")
}

// run runs one of the system's tools, with no shell.
func (s *system) run(stdin, tool string, args ...string) error {
	path, err := findTool(tool)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), limits.AccountToolTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Stdin, cmd.WaitDelay = strings.NewReader(stdin), time.Second
	if s.held != nil {
		// If this process dies, the next must wait for the tool before it rolls back.
		cmd.ExtraFiles = []*os.File{s.held}
	}
	output, err := cmd.CombinedOutput()
	if err == nil {
		return nil
	}
	said := strings.Join(strings.Fields(string(output)), " ")
	return fault.Fail(ToolFailure, "%s failed: %s", tool, cmp.Or(said, err.Error())).
		With("tool", tool).With("exit-status", strconv.Itoa(cmd.ProcessState.ExitCode())).Next("mend that, and try again")
}

// exitStatus returns that of the tool behind an error from run.
func exitStatus(err error) string {
	if err == nil {
		return "0"
	}
	return fault.From(err).Facts["exit-status"]
}
