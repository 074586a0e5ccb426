package server

import (
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/memory"
)

const (
	// largeUpload is the size from which an upload's memory is worth some care.
	largeUpload = 1 << 20
	restingHeap = 14 << 20
)

// heapFor returns the heap that uploads of this size are given. A batch is in
// memory as text, and beside that first decoded and then as bbolt's pages.
func heapFor(size int64) int64 {
	// Whoever has raised --max-request has the memory, and is better served by fewer collections.
	return size*5/2 + 2*max(size-limits.Request, 0)
}

// needFor is what may be live at worst, which is for a batch of the smallest assertions.
func needFor(size int64) int64 { return size * 7 / 2 }

// batchMemory gives the runtime a soft memory limit while large batches are in the heap, which
// would otherwise grow to twice what they need, and stay so for minutes. A lower GOGC will
// not do: crypto/rsa leaves 60 KB of garbage for each signature, and that needs the room.
type batchMemory struct {
	mu    sync.Mutex
	bytes int64 // of the uploads now in hand
	usual int64 // the limit before the first of them
}

// admit makes room for an upload, if that fits in the room that the process
// has beside the other uploads, and returns the function that gives its memory back.
func (m *batchMemory) admit(size, room int64) (release func(), err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if need, left := restingHeap+needFor(size), room-needFor(m.bytes); need > left {
		return nil, memory.Refusal(size, need, left)
	}
	m.adjust(size)
	return func() {
		m.mu.Lock()
		m.adjust(-size)
		m.mu.Unlock()
		runtime.GC() // bbolt pools its page buffers, and a pool takes two collections to empty
		debug.FreeOSMemory()
	}, nil
}

func (m *batchMemory) adjust(change int64) {
	if m.bytes == 0 {
		m.usual = debug.SetMemoryLimit(-1)
	}
	limit := m.usual
	if m.bytes += change; m.bytes > 0 {
		limit = min(limit, restingHeap+heapFor(m.bytes))
	}
	debug.SetMemoryLimit(limit)
}
