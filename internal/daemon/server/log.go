package server

import (
	"io"
	"log/slog"
	"os"
)

// Log writes key=value lines. Values are quoted where needed, so none can forge a line.
// It is not for admins only: keep Secret types out of it.
type Log struct {
	*slog.Logger
	out     io.Writer
	options slog.HandlerOptions
}

// NewLog logs to out, whose writes must not interleave; those of an os.File do not.
func NewLog(out io.Writer) *Log {
	l := &Log{out: out}
	if os.Getenv("JOURNAL_STREAM") != "" { // the journal keeps the time itself
		l.options.ReplaceAttr = func(_ []string, attr slog.Attr) slog.Attr {
			if attr.Key == slog.TimeKey {
				return slog.Attr{}
			}
			return attr
		}
	}
	l.Logger = slog.New(slog.NewTextHandler(out, &l.options))
	return l
}

// logFor returns a logger that says who asked.
func (s *Server) logFor(r *request) *slog.Logger { return r.named(s.Log.Logger) }

// bulkLogFor is logFor for a line on each member of a batch, where a system call for each would be felt.
func (s *Server) bulkLogFor(r *request) (log *slog.Logger, flush func()) {
	buffer := &lineBuffer{out: s.Log.out}
	return r.named(slog.New(slog.NewTextHandler(buffer, &s.Log.options))), buffer.flush
}

func (p peer) named(log *slog.Logger) *slog.Logger { return log.With("uid", p.uid, "pid", p.pid) }

// lineBuffer passes on whole lines only. A bufio.Writer would let another request's line into the middle of one.
type lineBuffer struct {
	out   io.Writer
	lines []byte
}

func (b *lineBuffer) Write(line []byte) (int, error) {
	if b.lines = append(b.lines, line...); len(b.lines) >= 32<<10 {
		b.flush()
	}
	return len(line), nil
}

func (b *lineBuffer) flush() {
	if len(b.lines) > 0 {
		_, _ = b.out.Write(b.lines) // losing the log is no reason to fail a request
	}
	b.lines = b.lines[:0]
}
