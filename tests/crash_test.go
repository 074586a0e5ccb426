package tests

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
	"github.com/assertd/assertd/internal/testca"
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
			} else if !fault.Is(err, client.NoDaemon) {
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

// survive strikes a daemon again and again, now in its first start and now in the middle of writing.
func survive(t *testing.T, d *daemon, strikes int, disaster func()) {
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
	}
	if total == 0 {
		t.Error("no batch was ever acknowledged, so nothing was tested")
	}
	t.Logf("%d strikes, %d acknowledged batches", strikes, total+l.acknowledged)
}

func TestKillAtRandomMoments(t *testing.T) {
	t.Parallel()
	d := newDaemon(t)
	survive(t, d, 250, d.kill) // 200 while writing, and 50 first starts
}
