// Package tests runs the real program from outside. Nothing here needs root or any
// package beyond Go; the tests that do are in tests/root and under spread.
package tests

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/assertd/assertd/internal/cli"
)

func TestMain(m *testing.M) {
	isolate()
	// Under the race detector every process would otherwise sleep for a second on its way out.
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){
		"assertd": func() { os.Exit(cli.Main(os.Args[1:])) },
	})
}

// TestScripts plays the transcripts under scripts. commands_test.go has their extra commands.
func TestScripts(t *testing.T) {
	runScripts(t, "scripts", nil, func(env *testscript.Env) {
		env.Setenv("ASSERTD_SYSCONFDIR", filepath.Join(env.WorkDir, "no-etc")) // not this machine's settings
	})
}

func runScripts(t *testing.T, dir string, extra map[string]command, setup func(*testscript.Env)) {
	t.Helper()
	samples, err := filepath.Abs("../testdata/samples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 dir,
		Cmds:                scriptCommands(extra),
		RequireExplicitExec: true,
		Condition: func(name string) (bool, error) {
			if name != "public" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return os.Getenv("ASSERTD_PUBLIC_SAMPLES") != "", nil
		},
		Setup: func(env *testscript.Env) error {
			// Not under $WORK, which can be too long a path for a socket.
			run, err := os.MkdirTemp("", "assertd")
			env.Defer(func() { _ = os.RemoveAll(run) })
			env.Setenv("ASSERTD_SOCKET", filepath.Join(run, "s"))
			env.Setenv("SAMPLES", samples)
			env.Setenv("HOME", env.WorkDir)
			env.Values[daemonKey{}] = &scriptDaemon{}
			setup(env)
			return err
		},
	})
}
