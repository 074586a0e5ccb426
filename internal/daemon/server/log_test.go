package server

import (
	"strings"
	"testing"
)

type writes []string

func (w *writes) Write(b []byte) (int, error) {
	*w = append(*w, string(b))
	return len(b), nil
}

func TestBulkLogWritesEveryLineWhole(t *testing.T) {
	const lines = 2000
	var out writes
	log, flush := (&Server{Log: NewLog(&out)}).bulkLogFor(&request{peer: peer{uid: 7, pid: 8}})
	for range lines {
		log.Info("assertion", "name", "a\nforged")
	}
	flush()
	if got := strings.Count(strings.Join(out, ""), ` msg=assertion uid=7 pid=8 name="a\nforged"`+"\n"); got != lines {
		t.Errorf("%d lines arrived, want %d", got, lines)
	}
	if len(out) < 2 || len(out) > lines/100 {
		t.Errorf("it took %d writes, want a few", len(out))
	}
	for _, write := range out {
		if !strings.HasSuffix(write, "\n") {
			t.Errorf("a write ends inside a line: %q", write[len(write)-40:])
		}
	}
}
