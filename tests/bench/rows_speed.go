package main

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/testkit/testca"
)

// addRows measures the floor beside each round, so that both meet the same machine.
func (b *bench) addRows() {
	stream := b.block(0)
	var floor, first, again, peak, after []float64
	for range 5 {
		floor = append(floor, ms(verifyTime(b.store.Private, blockSize, runtime.NumCPU())))
		p, _ := b.fresh()
		first = append(first, ms(p.add(stream)))
		peak = append(peak, p.memory("VmHWM"))
		time.Sleep(300 * time.Millisecond)
		after = append(after, p.memory("VmRSS"))
		again = append(again, ms(p.add(stream)))
		p.stop()
	}
	b.within("Add 10,000 in one batch", "ms", median(first), "bare", median(floor), 1.3)
	b.atMost("  peak memory", median(peak), 0, 60)
	b.note("  memory 0.3 s later", median(after), "MB")
	b.whileAdding(stream)
	b.within("Add them again", "ms", median(again), "bare", median(floor), 0.2)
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

func (b *bench) chainRow() {
	stream := b.block(0)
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
	b.within("Add a three-assertion chain", "ms", median(ours), "bare", median(floor), 1.5)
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

func (b *bench) readRows() {
	state := b.stateOf(1)
	ours := b.reading(func() *process { return b.start(state) }, 1, 500)
	var theirs reads
	theirDisk := 0.0
	if b.snapd != "" {
		theirState := filepath.Join(b.work, "snapd")
		writeForSnapd(theirState, b.block(0))
		theirDisk = diskUsage(theirState)
		theirs = b.reading(func() *process { return startSnapd(b.snapd, theirState) }, 1, 9)
	}
	b.faster("snap-declaration?snap-name=", ours.byName, theirs.byName, 50)
	b.faster("snap-revision?snap-id=", ours.byID, theirs.byID, 500)
	b.faster("List 8,000 snap-revisions", ours.list, theirs.list, 20)
	b.faster("Process start to first answer", ours.startUp, theirs.startUp, 10)
	b.note("  an empty Go HTTP server", startUp(41, func() *process { return startBare(b.bare) }), "ms")
	b.within("Resident memory after start", "MB", ours.memory, "snapd", theirs.memory, 0.5)
	b.atMost("Disk", diskUsage(state), theirDisk, 30)
}

func (b *bench) scaleRows() {
	blocks, smallState := b.blocks(10), b.stateOf(1)
	perAssertion := medianOf(3, func(int) time.Duration {
		p, _ := b.fresh()
		defer p.stop()
		return p.add(blocks[0])
	}) / blockSize
	p, _ := b.fresh("--max-request", "200000000")
	b.within("100,000: add in one batch, each", "µs", ms(p.add(join(blocks...)))/100, "at 10,000", perAssertion*1000, 1.3)
	p.stop()

	p, state := b.fresh()
	var total time.Duration
	for _, block := range blocks {
		total += p.add(block)
	}
	p.stop()
	b.filled[10] = state
	b.within("100,000: add in ten batches, each", "µs", ms(total)/100, "at 10,000", perAssertion*1000, 1.3)

	small := b.reading(func() *process { return b.start(smallState) }, 1, 500)
	large := b.reading(func() *process { return b.start(state) }, 10, 500)
	b.within("100,000: start to first answer", "ms", large.startUp, "at 10,000", small.startUp, 1.5)
	b.within("100,000: snap-declaration?snap-name=", "ms", large.byName, "at 10,000", small.byName, 1.5)
	b.within("100,000: snap-revision?snap-id=", "ms", large.byID, "at 10,000", small.byID, 1.5)
}
