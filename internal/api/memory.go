package api

import (
	"runtime"
	"runtime/debug"
	"sync"
)

// largeUpload is the size from which an upload's memory is worth some care.
const largeUpload = 1 << 20

// thrift keeps the heap tight while large batches are in it. By default the
// runtime would let it grow to twice their size, and keep it so for minutes.
type thrift struct {
	mu      sync.Mutex
	batches int
	usual   int // the collector's setting before the first of them
}

func (t *thrift) begin() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.batches++; t.batches == 1 {
		t.usual = debug.SetGCPercent(15)
	}
}

func (t *thrift) end() {
	t.mu.Lock()
	if t.batches--; t.batches == 0 {
		debug.SetGCPercent(t.usual)
	}
	t.mu.Unlock()
	runtime.GC() // bbolt pools its page buffers, and a pool takes two collections to empty
	debug.FreeOSMemory()
}
