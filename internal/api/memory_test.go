package api

import (
	"runtime/debug"
	"testing"
)

func TestThriftKeepsTheOperatorsLimit(t *testing.T) {
	const usual, size = 500 << 20, 100 << 20
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(usual))
	expect := func(when string, want int64) {
		t.Helper()
		if got := debug.SetMemoryLimit(-1); got != want {
			t.Errorf("%s the limit is %d, want %d", when, got, want)
		}
	}
	var th thrift
	first := th.admit(size)
	expect("with one upload", restingHeap+batchFactor*size)
	second := th.admit(size)
	expect("with two", usual)
	first()
	expect("with the second alone", restingHeap+batchFactor*size)
	second()
	expect("afterwards", usual)
}
