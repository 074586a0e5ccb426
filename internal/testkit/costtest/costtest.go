// Package costtest holds code that reads untrusted input to an allocation in proportion to that
// input. Start with Within.
package costtest

import (
	"runtime"
	"testing"

	"github.com/assertd/assertd/internal/limits"
)

// The bound counts garbage too, so it is far above what may be live at once. It is there to catch whatever expands its input.
const (
	base    = 1 << 20
	perByte = 512
)

// Bound fails the test if read allocates out of proportion to an input of size bytes. No other test may be running.
func Bound(t testing.TB, size int, read func()) {
	t.Helper()
	Within(t, base+perByte*size, read)
}

// Repairing is Bound for a read that may search for a repair, whose tries at a short input have an allowance of their own.
func Repairing(t testing.TB, size int, read func()) {
	t.Helper()
	const perByteTried = 16
	Within(t, base+perByte*size+perByteTried*limits.RepairSlack, read)
}

// Within fails the test if read allocates more than most bytes.
func Within(t testing.TB, most int, read func()) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	read()
	runtime.ReadMemStats(&after)
	if got := after.TotalAlloc - before.TotalAlloc; got > uint64(most) {
		t.Errorf("it allocated %d bytes, and the bound is %d", got, most)
	}
}
