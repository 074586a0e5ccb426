package cli

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/assertd/assertd/internal/fault"
)

// progressBar counts what is written to it.
type progressBar struct {
	out         io.Writer
	columns     int
	label       string
	done, total int64
	drawn       time.Time
}

// progress returns a writer that counts on from done, and draws a bar on stderr if that
// is a terminal. A total of 0 or less is unknown. Closing it wipes the bar.
func (a *app) progress(label string, done, total int64) io.WriteCloser {
	bar := &progressBar{out: io.Discard, columns: 80, label: fault.Printable(label), done: done, total: total}
	if a.err.terminal() {
		bar.out, bar.columns = a.stderr, a.err.columns
	}
	return bar
}

func (p *progressBar) Write(b []byte) (int, error) {
	p.done += int64(len(b))
	// A serial console is slow enough to hold up the work.
	if now := time.Now(); now.Sub(p.drawn) >= 200*time.Millisecond {
		p.drawn = now
		p.draw(p.line())
	}
	return len(b), nil
}

func (p *progressBar) Close() error {
	if !p.drawn.IsZero() {
		p.draw("")
	}
	return nil
}

// draw leaves the last column free, or the terminal would wrap.
func (p *progressBar) draw(line string) {
	_, _ = fmt.Fprintf(p.out, "\r%-*.*s\r", p.columns-1, p.columns-1, line) // the work goes on without a bar
}

func (p *progressBar) line() string {
	const cells, mebibyte = 20, 1 << 20
	state := fmt.Sprintf(" %.1f MiB", float64(p.done)/mebibyte)
	if p.total > 0 {
		share := min(float64(p.done)/float64(p.total), 1)
		state = fmt.Sprintf(" [%-*s] %3d%% of %.1f MiB", cells, strings.Repeat("=", int(share*cells)), int(share*100), float64(p.total)/mebibyte)
	}
	return fmt.Sprintf("%.*s%s", max(p.columns-1-len(state), 0), p.label, state)
}

// working shows on a terminal that a long step goes on, until the result is called.
func (a *app) working(what string) (done func()) {
	if !a.err.terminal() {
		return func() {}
	}
	show := func(text string) { _, _ = io.WriteString(a.stderr, text) } // the work goes on without it
	show(fault.Printable(what) + " .")
	stop := make(chan struct{})
	var dots sync.WaitGroup
	dots.Go(func() {
		for tick := time.Tick(time.Second); ; {
			select {
			case <-tick:
				show(".")
			case <-stop:
				show("\n")
				return
			}
		}
	})
	return func() {
		close(stop)
		dots.Wait()
	}
}
