// Command bench drives the real binary over its socket and prints how it
// compares, in the same run, with Debian's snapd and with bare RSA. Run it with make bench.
package main

import (
	"cmp"
	"flag"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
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

// bench measures one binary.
type bench struct {
	*corpus
	options
	work string
	table
	filled map[int]string // see stateOf
}

type options struct{ binary, bare, snapd string }

// group is some rows that are measured together. A large one needs the corpus of 100,000.
type group struct {
	name    string
	large   bool
	measure func(*bench)
}

func groups() []group {
	return []group{
		{"add", false, (*bench).addRows},
		{"read", false, (*bench).readRows},
		{"chain", false, (*bench).chainRow},
		{"scale", true, (*bench).scaleRows},
		{"ack", false, (*bench).ackRow},
		{"ack-large", true, (*bench).largeAckRow},
		{"recover", true, (*bench).recoverRow},
		{"forget", true, (*bench).forgetRow},
		{"decide", true, (*bench).decideRows},
		{"hostile", false, (*bench).hostileRows},
	}
}

func choose(rows string, large bool) (chosen []group) {
	all := groups()
	if rows == "" {
		return slices.DeleteFunc(all, func(g group) bool { return g.large && !large })
	}
	var names []string
	for _, g := range all {
		names = append(names, g.name)
	}
	for name := range strings.FieldsFuncSeq(rows, func(r rune) bool { return r == ',' || r == ' ' }) {
		i := slices.Index(names, name)
		if i < 0 {
			log.Fatalf("there are no rows %q; choose from %s", name, strings.Join(names, ", "))
		}
		chosen = append(chosen, all[i])
	}
	return chosen
}

func main() {
	if len(os.Args) > 2 && os.Args[1] == launchFlag {
		launch(os.Args[2:])
		return
	}
	var o options
	flag.StringVar(&o.binary, "assertd", "bin/assertd", "the binary to measure")
	flag.StringVar(&o.bare, "bare", "bin/bare", "the empty server that start-up is also held against")
	flag.StringVar(&o.snapd, "snapd", "", "the wrapper that starts Debian's snapd, which needs root; without it, there is no peer")
	against := flag.String("against", "", "another build of assertd to measure in turn, and compare with")
	cache := flag.String("cache", ".cache/bench", "where the corpus is kept, and the databases are made")
	large := flag.Bool("large", false, "also measure 100,000 assertions")
	rows := flag.String("rows", "", "measure only these groups of rows")
	flag.Parse()
	log.SetFlags(0)
	chosen := choose(*rows, *large)

	corpus, work := openCorpus(*cache), must(os.MkdirTemp(*cache, "run"))
	defer func() { check(os.RemoveAll(work)) }()
	corpus.block(0)
	if slices.ContainsFunc(chosen, func(g group) bool { return g.large }) {
		corpus.blocks(10)
	}
	// The sockets' folders go here too.
	short := must(os.MkdirTemp("", "bench"))
	defer func() { check(os.RemoveAll(short)) }()
	check(os.Setenv("TMPDIR", short))

	ours := &bench{corpus: corpus, options: o, work: work, filled: map[int]string{}}
	other := &bench{corpus: corpus, options: options{binary: *against, bare: o.bare}, work: work, filled: map[int]string{}}
	for _, g := range chosen {
		log.Printf("measuring %s", g.name)
		g.measure(ours)
		if *against != "" {
			g.measure(other)
		}
	}
	ours.print()
	if *against != "" {
		ours.compare(&other.table)
	}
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

// stateOf returns a state folder that holds this many blocks. Rows share it, and must leave those in it.
func (b *bench) stateOf(blocks int) string {
	if b.filled[blocks] == "" {
		b.filled[blocks] = b.fill(blocks)
	}
	return b.filled[blocks]
}

func (b *bench) fill(blocks int) string {
	p, state := b.fresh()
	defer p.stop()
	for n := range blocks {
		p.add(b.block(n))
	}
	return state
}
