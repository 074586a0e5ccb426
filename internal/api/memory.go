package api

import (
	"runtime"
	"runtime/debug"
	"sync"
)

const (
	// largeUpload is the size from which an upload's memory is worth some care.
	largeUpload = 1 << 20
	// A batch is in memory three times: as text, parsed, and as bbolt's pages.
	batchFactor = 4
	restingHeap = 8 << 20
)

// thrift gives the runtime a soft memory limit while large batches are in the heap, which
// would otherwise grow to twice what they need, and stay so for minutes. A lower GOGC will
// not do: crypto/rsa leaves 60 KB of garbage for each signature, and that needs the room.
type thrift struct {
	mu    sync.Mutex
	bytes int64 // of the uploads now in hand
	usual int64 // the limit before the first of them
}

// admit makes room for an upload, and returns the function that gives its memory back.
func (t *thrift) admit(size int64) (release func()) {
	t.adjust(size)
	return func() {
		t.adjust(-size)
		runtime.GC() // bbolt pools its page buffers, and a pool takes two collections to empty
		debug.FreeOSMemory()
	}
}

func (t *thrift) adjust(change int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.bytes == 0 {
		t.usual = debug.SetMemoryLimit(-1)
	}
	limit := t.usual
	if t.bytes += change; t.bytes > 0 {
		limit = min(limit, restingHeap+batchFactor*t.bytes)
	}
	debug.SetMemoryLimit(limit)
}
