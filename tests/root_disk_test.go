//go:build root

package tests

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	output, err := exec.Command(program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, output)
	}
	return string(output)
}

// disk is a small ext4 of the test's own. tests/debian/offline keeps the mount out of the machine's namespace.
type disk struct {
	t            *testing.T
	image, mount string
}

func newDisk(t *testing.T, d *daemon) *disk {
	k := &disk{t, filepath.Join(d.dir, "disk.img"), filepath.Join(d.dir, "disk")}
	check(t, os.Mkdir(k.mount, 0o755))
	run(t, "mkfs.ext4", "-qF", "-m0", k.image, "16M")
	run(t, "mount", "-o", "loop", k.image, k.mount)
	t.Cleanup(func() {
		d.kill()
		run(t, "umount", k.mount)
	})
	d.state = filepath.Join(k.mount, "state")
	return k
}

// cutPower stops the filesystem dead, losing whatever was not synced.
func (k *disk) cutPower() {
	// The call stops whichever filesystem holds the path, so be sure that it is ours.
	if source := run(k.t, "findmnt", "-no", "SOURCE", "--mountpoint", k.mount); !strings.HasPrefix(source, "/dev/loop") {
		k.t.Fatalf("%s is on %s", k.mount, source)
	}
	f, err := os.Open(k.mount)
	check(k.t, err)
	defer f.Close()
	const shutdown, noLogFlush = 0x8004587D, 2
	check(k.t, unix.IoctlSetPointerInt(int(f.Fd()), shutdown, noLogFlush))
}

func (k *disk) remount() {
	run(k.t, "umount", k.mount)
	run(k.t, "mount", "-o", "loop", k.image, k.mount)
}

func TestRootPowerCuts(t *testing.T) {
	d := newDaemon(t)
	k := newDisk(t, d)
	survive(t, d, 25, 1, func() { // 20 while writing, and 5 first starts
		k.cutPower()
		d.kill()
		k.remount()
	})
}

func wantTrouble(t *testing.T, d *daemon, err error, kind fault.Kind) {
	t.Helper()
	if status := d.command(nil, "status"); !fault.Is(err, kind) || !strings.Contains(status, string(kind)) {
		t.Fatalf("got %v, want %s; status:\n%s", err, kind, status)
	}
}

func wantWorking(t *testing.T, d *daemon, accounts int) {
	t.Helper()
	if status := d.command(nil, "status"); !strings.Contains(status, "healthy") || len(d.accounts(nil)) != accounts {
		t.Fatalf("want %d accounts; status:\n%s", accounts, status)
	}
}

func TestRootDiskFull(t *testing.T) {
	d := newDaemon(t)
	k := newDisk(t, d)
	ballast := filepath.Join(k.mount, "ballast")
	fill := func() {
		// Twice, because ext4 gives back what it had reserved for the first.
		for range 2 {
			if exec.Command("sh", "-c", `dd if=/dev/zero bs=1k >>"$0"; status=$?; sync -f "$0"; exit $status`, ballast).Run() == nil {
				t.Fatal("the disk does not fill")
			}
		}
	}
	check(t, os.Mkdir(d.state, 0o700))
	fill()
	wantTrouble(t, d.start(), d.add(testca.Root().NewAccount("first")), boltfile.DiskFull)
	check(t, os.Remove(ballast))
	unix.Sync()
	check(t, d.add(testca.Root().NewAccount("first")))

	fill()
	wantTrouble(t, d, d.add(bulky("big", 5)...), boltfile.DiskFull)
	d.stop()
	if got := len(d.start().accounts(nil)); got != 2 {
		t.Errorf("%d accounts on the full disk", got)
	}
	if output := d.command(nil, "backup", filepath.Join(d.dir, "copy")); !strings.HasPrefix(output, "wrote") {
		t.Errorf("backup of a full disk: %s", output)
	}
	wantTrouble(t, d, d.add(bulky("big", 5)...), boltfile.DiskFull)
	check(t, os.Remove(ballast))
	unix.Sync()
	d.stop()
	d.recover()
	wantWorking(t, d.start(), 2)
	check(t, d.add(bulky("big", 5)...))
	wantWorking(t, d, 7)
}

// On tmpfs, as on most flash filesystems, the disk fills in the middle of a commit's pages.
func TestRootRecoverAfterAFullDisk(t *testing.T) {
	d := newDaemon(t)
	check(t, os.Mkdir(d.state, 0o700))
	run(t, "mount", "-t", "tmpfs", "-o", "size=2m,mode=700", "none", d.state)
	t.Cleanup(func() {
		d.kill()
		run(t, "umount", d.state)
	})
	var l ledger
	d.start()
	ballast := filepath.Join(d.state, "ballast")
	for range 5 {
		check(t, d.add(l.batch(l.acknowledged+1)...))
		l.acknowledged++
		if os.WriteFile(ballast, make([]byte, 2<<20), 0o600) == nil {
			t.Fatal("the disk does not fill")
		}
		wantTrouble(t, d, d.add(append(bulky("big", 1), l.batch(l.acknowledged+1)...)...), boltfile.DiskFull)
		l.audit(t, d)
		d.kill()

		// With no room for a new file, recover says so and leaves the old one.
		output, err := exec.Command("assertd", "recover", "--state", d.state, "--trust", filepath.Join(d.dir, "root.assert")).CombinedOutput()
		if err == nil || !strings.Contains(string(output), string(boltfile.DiskFull)) {
			t.Fatalf("recover on the full disk: %v\n%s", err, output)
		}
		l.audit(t, d.start())
		check(t, os.Remove(ballast))
		l.recoverAndAudit(t, d)
	}
}

func TestRootDiskReadOnly(t *testing.T) {
	d := newDaemon(t)
	k := newDisk(t, d)
	check(t, d.start().add(testca.Root().NewAccount("first")))
	d.stop()
	run(t, "mount", "-o", "remount,ro", k.mount)
	wantTrouble(t, d.start(), d.add(testca.Root().NewAccount("second")), boltfile.ReadOnly)
	if got := len(d.accounts(nil)); got != 2 {
		t.Errorf("%d accounts on the read-only disk", got)
	}
	run(t, "mount", "-o", "remount,rw", k.mount)
	check(t, d.add(testca.Root().NewAccount("second")))
	wantWorking(t, d, 3)
}
