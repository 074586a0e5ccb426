package tests

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// Run by root, assertd finds the accounts that it has made on this machine, and may lock them.
// So root's tests run in a mount namespace in which they can neither see those nor make any.

const isolatedVariable = "ASSERTD_TEST_ISOLATED"

// loginState are the folders in which assertd keeps what it knows of this machine's accounts.
func loginState() []string { return []string{"/var/lib/assertd-logins", "/run/assertd"} }

// isolate returns in the process that is to run the tests.
func isolate() {
	switch {
	case os.Geteuid() != 0 || filepath.Base(os.Args[0]) == "assertd" || os.Getenv(isolatedVariable) == "yes":
	case os.Getenv(isolatedVariable) == "starting":
		if err := errors.Join(hideAccounts(), os.Setenv(isolatedVariable, "yes")); err != nil {
			panic(fmt.Errorf("cannot hide this machine's accounts, so run the tests without root: %w", err))
		}
	default:
		if status, started := runInNamespace(); started {
			os.Exit(status)
		}
		fmt.Fprintln(os.Stderr, "warning: root may not have a mount namespace here, so the tests see this machine's accounts")
	}
}

func runInNamespace() (status int, started bool) {
	for _, dir := range loginState() {
		if os.Mkdir(dir, 0o700) == nil {
			defer os.Remove(dir) //nolint:errcheck // it stays only if it has come into use
		}
	}
	tests := exec.Command("/proc/self/exe")
	tests.Args = os.Args
	tests.Stdout, tests.Stderr, tests.Env = os.Stdout, os.Stderr, append(os.Environ(), isolatedVariable+"=starting")
	tests.SysProcAttr = &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNS, Pdeathsig: syscall.SIGKILL}
	if tests.Start() != nil {
		return 0, false
	}
	_ = tests.Wait() // its status says it all
	return tests.ProcessState.ExitCode(), true
}

func hideAccounts() error {
	errs := []error{
		unix.Mount("/etc", "/etc", "", unix.MS_BIND|unix.MS_REC, ""),
		unix.Mount("", "/etc", "", unix.MS_BIND|unix.MS_REMOUNT|unix.MS_RDONLY, ""),
	}
	for _, dir := range append(loginState(), "/etc/sudoers.d", "/var/lib/extrausers") {
		if err := unix.Mount("tmpfs", dir, "tmpfs", 0, "mode=0700"); !errors.Is(err, unix.ENOENT) {
			errs = append(errs, err)
		}
	}
	return errors.Join(errs...)
}

func TestTheTestsCannotChangeThisMachinesAccounts(t *testing.T) {
	if os.Geteuid() == 0 && os.Getenv(isolatedVariable) == "" {
		t.Skip("root may not have a mount namespace here")
	}
	if unix.Access("/etc/passwd", unix.W_OK) == nil {
		t.Error("/etc/passwd can be written")
	}
}
