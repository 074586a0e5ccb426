package media

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/assertd/assertd/internal/limits"
)

func onlyWaiting(t *testing.T, s Spool) Spooled {
	t.Helper()
	waiting, err := s.List()
	if err != nil || len(waiting) != 1 {
		t.Fatalf("waiting: %v, %v", waiting, err)
	}
	return waiting[0]
}

func TestAFileIsSetAsideAfterThreeAttempts(t *testing.T) {
	s := Spool(filepath.Join(t.TempDir(), "spool"))
	must(t, s.Put(File{Source: "stick", Data: []byte("text")}, true))
	w := onlyWaiting(t, s)
	must(t, s.Begin(&w))
	must(t, s.Excuse(&w))
	for n := range 3 {
		if w = onlyWaiting(t, s); w.Exhausted() || !w.Users || w.Source != "stick" {
			t.Fatalf("after %d attempts: %+v", n, w)
		}
		must(t, s.Begin(&w))
	}
	if w = onlyWaiting(t, s); !w.Exhausted() {
		t.Fatalf("after three attempts: %+v", w)
	}
	report, err := s.PutAside(w)
	must(t, err)
	if kept, err := os.ReadFile(report.Facts["kept"]); string(kept) != "text" || report.Kind != SetAside || report.File != "stick" {
		t.Errorf("%v: kept %q, %v", report, kept, err)
	}
	if waiting, _ := s.List(); len(waiting) > 0 {
		t.Errorf("still waiting: %v", waiting)
	}
	for n := range limits.SpoolFiles {
		if _, err := os.Stat(report.Facts["kept"]); err != nil {
			t.Fatalf("it was deleted with %d files waiting", n)
		}
		must(t, s.Put(File{Data: fmt.Append(nil, n)}, false))
	}
	if _, err := os.Stat(report.Facts["kept"]); err == nil {
		t.Error("it is kept beyond the spool's bound")
	}
}
