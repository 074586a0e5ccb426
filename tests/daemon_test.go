package tests

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

// daemon is a real daemon process under the test authority, for tests that a transcript cannot express.
type daemon struct {
	*wire.Client
	t                  *testing.T
	dir, state, socket string
	process            *exec.Cmd
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newDaemon(t *testing.T) *daemon {
	t.Helper()
	dir, err := os.MkdirTemp("", "assertd") // t.TempDir can be too long a path for a socket
	check(t, err)
	d := &daemon{t: t, dir: dir, state: filepath.Join(dir, "state"), socket: filepath.Join(dir, "s")}
	d.Client = wire.New(d.socket)
	check(t, os.WriteFile(filepath.Join(dir, "root.assert"), bundle.Encode(testca.Root().TrustSet()), 0o644))
	t.Cleanup(func() {
		d.kill()
		if log := d.log(); strings.Contains(log, "DATA RACE") || strings.Contains(log, "panic") {
			t.Errorf("the daemon's log:\n%s", log)
		}
		_ = os.RemoveAll(dir)
	})
	return d
}

// launch starts the process and does not wait for it.
func (d *daemon) launch() {
	d.t.Helper()
	log, err := os.OpenFile(filepath.Join(d.dir, "log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	check(d.t, err)
	defer log.Close()
	d.process = exec.Command("assertd", "serve", "--state", d.state, "--socket", d.socket, "--trust", filepath.Join(d.dir, "root.assert"))
	d.process.Stderr = log
	check(d.t, d.process.Start())
}

func (d *daemon) start() *daemon {
	d.t.Helper()
	d.launch()
	if err := awaitSocket(d.socket); err != nil {
		d.t.Fatalf("%v\n%s", err, d.log())
	}
	return d
}

func (d *daemon) kill() {
	if d.process != nil {
		_ = d.process.Process.Kill()
		_ = d.process.Wait()
	}
}

func (d *daemon) stop() {
	d.t.Helper()
	check(d.t, d.process.Process.Signal(syscall.SIGTERM))
	check(d.t, d.process.Wait())
}

func (d *daemon) log() string {
	text, _ := os.ReadFile(filepath.Join(d.dir, "log"))
	return string(text)
}

func (d *daemon) add(docs ...*schema.Doc) error {
	_, err := d.Add(context.Background(), &bundle.Bundle{Docs: docs}, false)
	return err
}

func (d *daemon) accounts(filter map[string]string) []*schema.Doc {
	d.t.Helper()
	docs, err := d.Find(d.t.Context(), "account", filter)
	check(d.t, err)
	return docs
}

// peakMemory returns the most that the process has had resident, in KiB.
func (d *daemon) peakMemory() (kib int) {
	d.t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", d.process.Process.Pid))
	check(d.t, err)
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(rest, &kib)
	check(d.t, err)
	return kib
}

// command runs assertd with docs on its standard input, and returns all that it printed.
func (d *daemon) command(docs []*schema.Doc, args ...string) string {
	cmd := exec.Command("assertd", append(args, "--socket", d.socket)...)
	cmd.Stdin = strings.NewReader(string(bundle.Encode(docs)))
	output, _ := cmd.CombinedOutput()
	return string(output)
}
