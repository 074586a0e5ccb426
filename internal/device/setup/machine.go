package setup

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/device/config"
	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
)

// changes is what has been done to the machine, and how to take it back.
type changes struct {
	steps     []func() error
	restarted bool
}

func (c *changes) undo(cause error) error {
	var failures []error
	for _, step := range slices.Backward(c.steps) {
		failures = append(failures, step())
	}
	if c.restarted {
		failures = append(failures, restartDaemon(context.Background()))
	}
	e := fault.From(cause)
	if err := errors.Join(failures...); err != nil {
		e.Problems = append(e.Problems, fault.Fail(Failed, "a change could not be taken back: %v", err))
	}
	return e
}

// write replaces or makes a file that the daemon's user can read, whatever the umask.
func (c *changes) write(path string, data []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode, undo := fs.FileMode(0o644), func() error { return os.Remove(path) }
	old, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = c.makeDir(filepath.Dir(path))
	} else if info, statErr := os.Stat(path); statErr == nil {
		mode, undo = info.Mode().Perm(), func() error { return durable.Write(path, mode, durable.Bytes(old)) }
	}
	if err == nil {
		err = durable.Write(path, mode, durable.Bytes(data))
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fault.Deny("no permission to write %s", path).Next("run it again with sudo")
	case err != nil:
		return fault.Fail(Failed, "cannot write %s: %v", path, err).Next("check that there is room, and that the filesystem is not read-only")
	}
	c.steps = append(c.steps, undo)
	return nil
}

func (c *changes) makeDir(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := c.makeDir(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.Mkdir(dir, 0o755); err != nil {
		return err
	}
	c.steps = append(c.steps, func() error { return os.Remove(dir) })
	return errors.Join(os.Chmod(dir, 0o755), durable.SyncDir(filepath.Dir(dir)))
}

// restartDaemon leaves the socket open, so callers wait. A daemon that is idle reads its roots when it next starts.
func restartDaemon(ctx context.Context) error {
	if output, err := exec.CommandContext(ctx, "systemctl", "try-restart", "assertd.service").CombinedOutput(); err != nil {
		return fmt.Errorf("systemctl could not restart it: %s", strings.Join(strings.Fields(err.Error()+" "+string(output)), " "))
	}
	return nil
}

// stickUsersOn looks at the file alone, as the units do.
func stickUsersOn() bool {
	return strings.EqualFold(config.InFile(config.File(), config.StickUsersVariable), "yes")
}

func turnOnStickUsers(done *changes) error {
	if stickUsersOn() {
		return nil
	}
	text, _ := os.ReadFile(config.File()) // write reports a file that is there but cannot be read
	return done.write(config.File(), []byte(config.Assign(string(text), config.StickUsersVariable, "yes")))
}
