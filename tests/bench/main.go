// Command bench drives the real binary over its socket and prints how it
// compares, in the same run, with Debian's snapd and with bare RSA. Run it with make bench.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/testca"
)

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func median[T cmp.Ordered](values []T) T { return slices.Sorted(slices.Values(values))[len(values)/2] }

func medianOf(n int, measure func(i int) time.Duration) float64 {
	times := make([]float64, n)
	for i := range times {
		times[i] = ms(measure(i))
	}
	return median(times)
}

func ms(d time.Duration) float64 { return d.Seconds() * 1000 }

type bench struct {
	*corpus
	binary, work string
	table
}

func main() {
	binary := flag.String("assertd", "bin/assertd", "the binary to measure")
	bare := flag.String("bare", "bin/bare", "the empty server that start-up is also held against")
	snapd := flag.String("snapd", "", "the wrapper that starts Debian's snapd, which needs root; without it, there is no peer")
	cache := flag.String("cache", ".cache/bench", "where the corpus is kept, and the databases are made")
	large := flag.Bool("large", false, "also measure 100,000 assertions")
	flag.Parse()
	log.SetFlags(0)

	b := &bench{corpus: openCorpus(*cache), binary: *binary, work: must(os.MkdirTemp(*cache, "run"))}
	defer func() { check(os.RemoveAll(b.work)) }()
	stream := b.block(0)
	for n := 1; *large && n < 10; n++ {
		b.block(n)
	}
	// The sockets' folders go here too.
	short := must(os.MkdirTemp("", "bench"))
	defer func() { check(os.RemoveAll(short)) }()
	check(os.Setenv("TMPDIR", short))

	state, perAssertion := b.adding(stream)
	ours := b.reading(func() *process { return b.start(state) }, 1, 500)
	var theirs reads
	theirDisk := 0.0
	if *snapd != "" {
		theirState := filepath.Join(b.work, "snapd")
		writeForSnapd(theirState, stream)
		theirDisk = diskUsage(theirState)
		theirs = b.reading(func() *process { return startSnapd(*snapd, theirState) }, 1, 9)
	}
	b.faster("snap-declaration?snap-name=", ours.byName, theirs.byName, 50)
	b.faster("snap-revision?snap-id=", ours.byID, theirs.byID, 500)
	b.faster("List 8,000 snap-revisions", ours.list, theirs.list, 20)
	b.faster("Process start to first answer", ours.startUp, theirs.startUp, 10)
	b.note("  an empty Go HTTP server", startUp(41, func() *process { return startBare(*bare) }), "ms")
	b.within("Resident memory after start", "MB", ours.memory, "snapd", theirs.memory, 0.5)
	b.atMost("Disk", diskUsage(state), theirDisk, 30)
	b.chains(stream)
	if *large {
		b.scaling(state, perAssertion)
	}
	b.print()
}

func (b *bench) start(state string) *process {
	return startAssertd(b.binary, filepath.Join(b.dir, "root.assert"), state)
}

// fresh starts a daemon that holds only the signing key.
func (b *bench) fresh(flags ...string) (*process, string) {
	state := must(os.MkdirTemp(b.work, "state"))
	p := startAssertd(b.binary, filepath.Join(b.dir, "root.assert"), state, flags...)
	p.add(b.root.Certify(b.store).Bytes())
	return p, state
}

// adding measures the floor beside each round, so that both meet the same machine.
func (b *bench) adding(stream []byte) (state string, perAssertion float64) {
	var floor, first, again, peak, after []float64
	for range 5 {
		floor = append(floor, ms(verifyTime(b.store.Private, blockSize, runtime.NumCPU())))
		var p *process
		p, state = b.fresh()
		first = append(first, ms(p.add(stream)))
		peak = append(peak, p.memory("VmHWM"))
		time.Sleep(300 * time.Millisecond)
		after = append(after, p.memory("VmRSS"))
		again = append(again, ms(p.add(stream)))
		p.stop()
	}
	b.within("Add 10,000 in one batch", "ms", median(first), "floor", median(floor), 1.3)
	b.atMost("  peak memory", median(peak), 0, 60)
	b.note("  memory 0.3 s later", median(after), "MB")
	b.whileAdding(stream)
	b.within("Add them again", "ms", median(again), "floor", median(floor), 0.2)
	return state, median(first) / blockSize
}

func (b *bench) whileAdding(stream []byte) {
	p, _ := b.fresh()
	defer p.stop()
	done := make(chan time.Duration, 1)
	go func() { done <- p.add(stream) }()
	var times []float64
	for len(done) == 0 {
		times = append(times, ms(p.get("account-key?name=store", 1)))
		time.Sleep(5 * time.Millisecond)
	}
	b.note("  a query meanwhile, median", median(times), "ms")
	b.note("  a query meanwhile, slowest", slices.Max(times), "ms")
}

func (b *bench) chains(stream []byte) {
	var chains [][]byte
	for i := range 101 {
		chains = append(chains, b.group(fmt.Sprint("chain-", i), 1))
	}
	p, _ := b.fresh()
	defer p.stop()
	p.add(stream)
	bare := newCommitter(b.work)
	var ours, floor []float64
	for _, chain := range chains {
		floor = append(floor, ms(verifyTime(b.store.Private, 3, 1)+bare.commitTime(chain)))
		ours = append(ours, ms(p.add(chain)))
	}
	check(bare.Close())
	b.within("Add a three-assertion chain", "ms", median(ours), "floor", median(floor), 1.5)
}

func startUp(rounds int, start func() *process) float64 {
	start().stop() // snapd's first start does more
	return medianOf(rounds, func(int) time.Duration {
		p := start()
		defer p.stop()
		return p.startUp
	})
}

type reads struct{ startUp, memory, byName, byID, list float64 }

// reading spreads its queries over all of a database of this many blocks.
func (b *bench) reading(start func() *process, blocks, queries int) (r reads) {
	r.startUp = startUp(min(queries, 41), start)
	p := start()
	defer p.stop()
	time.Sleep(time.Second)
	r.memory = p.memory("VmRSS")
	name := func(i int) string { return snapName(i * blocks * blockGroups / queries) }
	r.byName = medianOf(queries, func(i int) time.Duration { return p.get("snap-declaration?snap-name="+name(i), 1) })
	r.byID = medianOf(queries, func(i int) time.Duration { return p.get("snap-revision?snap-id="+testca.SnapID(name(i)), 8) })
	r.list = medianOf(9, func(int) time.Duration { return p.get("snap-revision", 8*blocks*blockGroups) })
	return r
}

func (b *bench) scaling(smallState string, perAssertion float64) {
	var blocks [][]byte
	for n := range 10 {
		blocks = append(blocks, b.block(n))
	}
	p, _ := b.fresh("--max-request", "200000000")
	b.within("100,000: add in one batch, each", "µs", ms(p.add(join(blocks...)))/100, "at 10,000", perAssertion*1000, 1.3)
	p.stop()

	p, state := b.fresh()
	var total time.Duration
	for _, block := range blocks {
		total += p.add(block)
	}
	p.stop()
	b.within("100,000: add in ten batches, each", "µs", ms(total)/100, "at 10,000", perAssertion*1000, 1.3)

	small := b.reading(func() *process { return b.start(smallState) }, 1, 500)
	large := b.reading(func() *process { return b.start(state) }, 10, 500)
	b.within("100,000: start to first answer", "ms", large.startUp, "at 10,000", small.startUp, 1.5)
	b.within("100,000: snap-declaration?snap-name=", "ms", large.byName, "at 10,000", small.byName, 1.5)
	b.within("100,000: snap-revision?snap-id=", "ms", large.byID, "at 10,000", small.byID, 1.5)
}
