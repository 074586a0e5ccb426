package tests

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

// ledger writes numbered batches and knows which were acknowledged. Batch n
// adds three accounts and raises a shared one to revision n, so half a batch always shows.
type ledger struct {
	batches      [][]*schema.Doc
	acknowledged int
}

func (l *ledger) batch(n int) []*schema.Doc {
	for root := testca.Root(); len(l.batches) < n; {
		next := len(l.batches) + 1
		docs := []*schema.Doc{root.NewAccount("counter", fmt.Sprint("revision: ", next))}
		for member := range 3 {
			docs = append(docs, root.NewAccount(fmt.Sprintf("batch-%d-%d", next, member), "validation: counted"))
		}
		l.batches = append(l.batches, docs)
	}
	return l.batches[n-1]
}

// writeThrough adds batches as fast as the daemon takes them, and lets disaster strike after the delay.
func (l *ledger) writeThrough(d *daemon, delay time.Duration, disaster func()) {
	l.batch(l.acknowledged + 20) // signed beforehand, so that the time goes to writing
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-stop:
				return
			default:
			}
			if err := d.add(l.batch(l.acknowledged + 1)...); err == nil {
				l.acknowledged++
			} else if !fault.Is(err, wire.NoDaemon) {
				return
			}
		}
	}()
	time.Sleep(delay)
	disaster()
	close(stop)
	<-stopped
}

// audit demands every acknowledged batch. The one in flight may be there too, but only whole.
func (l *ledger) audit(t *testing.T, d *daemon) {
	t.Helper()
	stored := 0
	for _, counter := range d.accounts(map[string]string{"account-id": "counter"}) {
		stored = int(counter.Revision)
	}
	members := len(d.accounts(map[string]string{"validation": "counted"}))
	if stored < l.acknowledged || stored > l.acknowledged+1 || members != 3*stored {
		t.Fatalf("%d batches were acknowledged; the counter is at %d, with %d members", l.acknowledged, stored, members)
	}
	l.acknowledged = stored
}

// recoverAndAudit runs recover on what a fault has left, which must change nothing.
func (l *ledger) recoverAndAudit(t *testing.T, d *daemon) {
	t.Helper()
	before := l.acknowledged
	d.kill()
	if output := d.recover(); !strings.HasPrefix(output, "saved ") {
		t.Fatalf("recover: %s", output)
	}
	if l.audit(t, d.start()); l.acknowledged != before {
		t.Fatalf("recover brought back batch %d, which was never committed", l.acknowledged)
	}
	// A mark from an uncommitted page would keep this out.
	check(t, d.add(l.batch(before+1)...))
	l.acknowledged++
}

// recover returns all that the command printed, and clears the old file away.
func (d *daemon) recover() string {
	d.t.Helper()
	output, err := exec.Command("assertd", "recover", "--state", d.state, "--trust", filepath.Join(d.dir, "root.assert")).CombinedOutput()
	old, _ := filepath.Glob(filepath.Join(d.state, "*.old-*"))
	if err != nil || len(old) != 1 {
		d.t.Fatalf("recover: %v; old files: %v\n%s", err, old, output)
	}
	check(d.t, os.Remove(old[0]))
	return string(output)
}

// survive strikes a daemon again and again, now in its first start and now in the middle of writing.
func survive(t *testing.T, d *daemon, strikes, recoverEvery int, disaster func()) {
	random := rand.New(rand.NewPCG(3, 4))
	began := time.Now()
	d.start()
	startUp := time.Since(began)
	var l ledger
	total := 0
	for strike := range strikes {
		window := 30 * time.Millisecond
		if strike%5 == 0 {
			d.kill()
			check(t, os.RemoveAll(d.state))
			check(t, durable.SyncDir(filepath.Dir(d.state)))
			total, l.acknowledged = total+l.acknowledged, 0
			d.launch()
			window = startUp * 3 / 2
		}
		l.writeThrough(d, time.Duration(random.Int64N(int64(window))), disaster)
		l.audit(t, d.start())
		if strike%recoverEvery == 0 {
			l.recoverAndAudit(t, d)
		}
	}
	if total == 0 {
		t.Error("no batch was ever acknowledged, so nothing was tested")
	}
	t.Logf("%d strikes, %d acknowledged batches", strikes, total+l.acknowledged)
}

func TestKillAtRandomMoments(t *testing.T) {
	t.Parallel()
	d := newDaemon(t)
	survive(t, d, 250, 4, d.kill) // 200 while writing, and 50 first starts
}

func TestKillWhileMigrating(t *testing.T) {
	t.Parallel()
	fixture := func(name string) []byte {
		data, err := os.ReadFile(filepath.Join("..", "internal", "daemon", "database", "testdata", "format-1", name))
		check(t, err)
		return data
	}
	packed, err := gzip.NewReader(bytes.NewReader(fixture("assertions.db.gz")))
	check(t, err)
	old, err := io.ReadAll(packed)
	check(t, err)
	stored, err := schema.LoadStream(fixture("stored.assert"))
	check(t, err)
	d := newDaemon(t)
	check(t, os.WriteFile(filepath.Join(d.dir, "root.assert"), fixture("root.assert"), 0o644))
	check(t, os.Mkdir(d.state, 0o700))
	path, random := filepath.Join(d.state, boltfile.FileName), rand.New(rand.NewPCG(5, 6))
	for range 40 {
		check(t, os.WriteFile(path, old, 0o600))
		// The migration is over in a moment, so the aim is taken from its first write.
		watch, err := unix.InotifyInit1(unix.IN_CLOEXEC)
		check(t, err)
		_, err = unix.InotifyAddWatch(watch, path, unix.IN_MODIFY)
		check(t, err)
		d.launch()
		for {
			n, err := unix.Poll([]unix.PollFd{{Fd: int32(watch), Events: unix.POLLIN}}, 60_000)
			if n > 0 {
				break
			} else if !errors.Is(err, unix.EINTR) {
				t.Fatalf("the daemon never wrote to the file: %v", err)
			}
		}
		time.Sleep(time.Duration(random.Int64N(int64(3*time.Millisecond))) >> random.IntN(8))
		d.kill()
		check(t, unix.Close(watch))

		status := d.start().command(nil, "status")
		if !strings.Contains(status, fmt.Sprint("healthy, format ", boltfile.Format)) || !strings.Contains(status, "acme/box/A1") || strings.Contains(status, "recovered") {
			t.Fatalf("status:\n%s", status)
		}
		for _, doc := range stored {
			found, err := d.Find(t.Context(), doc.Type.Name, nil)
			if err != nil || !slices.ContainsFunc(found, func(f *schema.Doc) bool { return bytes.Equal(f.Bytes(), doc.Bytes()) }) {
				t.Fatalf("%s is gone: %v", doc.Label(), err)
			}
		}
		d.kill()
	}
}
