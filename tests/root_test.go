//go:build root

package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestRootScripts plays the transcripts that need root, Debian's snap or gpg. Run it with make root-test.
//
// In them, snap is Debian's command talking to $ASSERTD_SOCKET, $GPG1 is GnuPG 1.4, and $PUBLIC is a folder of
// files that snap download wrote. Those are not ours to ship: set ASSERTD_PUBLIC_SAMPLES, or such scripts skip.
//
//	snapd  start Debian's own daemon on $WORK/snapd, and set $SNAPD_SOCKET
func TestRootScripts(t *testing.T) {
	debian, err := filepath.Abs("debian")
	if err != nil {
		t.Fatal(err)
	}
	runScripts(t, "root", map[string]command{"snapd": startSnapd(debian)}, func(env *testscript.Env) {
		env.Setenv("PATH", env.Getenv("PATH")+":"+debian)
		env.Setenv("GPG1", filepath.Join(debian, "../../.cache/gnupg1/usr/bin/gpg1"))
		env.Setenv("PUBLIC", os.Getenv("ASSERTD_PUBLIC_SAMPLES"))
	})
}

func startSnapd(debian string) command {
	return func(ts *testscript.TestScript, _ bool, _ []string) {
		run := filepath.Join(filepath.Dir(ts.Getenv("ASSERTD_SOCKET")), "run")
		process := exec.Command(filepath.Join(debian, "snapd"), ts.MkAbs("snapd"), run)
		ts.Check(process.Start())
		ts.Defer(func() {
			_ = process.Process.Kill()
			_ = process.Wait()
		})
		ts.Setenv("SNAPD_SOCKET", filepath.Join(run, "snapd.socket"))
		ts.Check(awaitSocket(ts.Getenv("SNAPD_SOCKET")))
	}
}
