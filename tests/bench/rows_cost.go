package main

import (
	"bytes"
	"fmt"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/assertd/assertd/internal/testkit/hostile"
)

func (b *bench) write(name string, data []byte) string {
	path := filepath.Join(b.work, name)
	check(os.WriteFile(path, data, 0o600))
	return path
}

func (b *bench) ackRow() {
	file := b.write("ack.assert", b.block(0))
	var peaks []float64
	for range 3 {
		peaks = append(peaks, b.together(0, "ack", file).peak)
	}
	b.atMost("ack of 10,000, command and daemon", median(peaks), 0, 70)
}

func (b *bench) largeAckRow() {
	stream := join(b.blocks(6)...)[:60<<20]
	stream = stream[:bytes.LastIndex(stream, []byte("\ntype: account\n"))]
	b.atMost("ack of 60 MiB, command and daemon", b.together(0, "ack", b.write("ack.assert", stream)).peak, 0, 200)
}

func (b *bench) recoverRow() {
	u := b.command(0, "recover", "--state", b.fill(9), "--trust", filepath.Join(b.dir, "root.assert"))
	b.atMost("recover of 90,000", u.peak, 0, 100)
}

func (b *bench) forgetRow() {
	each := func(blocks int) float64 {
		p := b.start(b.fill(blocks))
		defer p.stop()
		p.do(http.MethodGet, "assertd/status", nil) // waits for the check of the file that follows a start
		u := b.command(0, "forget", "--all", "snap-revision", "--socket", p.socket)
		p.get("snap-revision", 0)
		return ms(u.took) * 1000 / float64(8*blocks*blockGroups)
	}
	small := median([]float64{each(1), each(1), each(1)})
	b.within("forget --all of 72,000, each", "µs", each(9), "of 8,000", small, 1.3)
}

// hostileRows puts each input on a stick at two sizes: the small one tries the fixed part of the goal, the large one the rest.
func (b *bench) hostileRows() {
	only := os.Getenv("INPUTS")
	for _, in := range hostile.Inputs(b.store) {
		if !strings.Contains(only, in.Name) && only != "" {
			continue
		}
		for _, size := range []int{256 << 10, 16 << 20} {
			data := in.Bytes(size)
			log.Printf("%s, %d bytes", in.Name, len(data))
			b.write("auto-import.assert", data)
			u := b.together(1, "auto-import", "--dir", b.work, "--spool", filepath.Join(b.work, "spool"))
			b.cost(fmt.Sprintf("%s, %.3g MiB", in.Name, float64(len(data))/(1<<20)), len(data), u)
		}
	}
	for _, q := range [][2]int{{50_000, 1000}, {4000, 1000}, {200, 19_000}} {
		question := hostile.Question(q[0], q[1])
		p, _ := b.fresh()
		before := p.cpu()
		p.reply(http.MethodPost, "assertd/allowed/install", question)
		b.cost(fmt.Sprintf("a name of %d bytes and %d plugs", q[0], q[1]), len(question), usage{peak: p.memory("VmHWM"), cpu: p.cpu() - before})
		p.stop()
	}
}
