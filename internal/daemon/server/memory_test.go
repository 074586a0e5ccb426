package server

import (
	"runtime/debug"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
)

func TestBatchMemoryKeepsTheOperatorsLimit(t *testing.T) {
	const usual, size = 500 << 20, 100 << 20
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(usual))
	expect := func(when string, want int64) {
		t.Helper()
		if got := debug.SetMemoryLimit(-1); got != want {
			t.Errorf("%s the limit is %d, want %d", when, got, want)
		}
	}
	var batches batchMemory
	first, _ := batches.admit(size, 1<<40)
	expect("with one upload", restingHeap+heapFor(size))
	second, _ := batches.admit(size, 1<<40)
	expect("with two", usual)
	first()
	expect("with the second alone", restingHeap+heapFor(size))
	second()
	expect("afterwards", usual)
}

func TestAnUploadThatDoesNotFitIsRefused(t *testing.T) {
	const size, room = 20 << 20, 120 << 20
	var batches batchMemory
	release, err := batches.admit(size, room)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := batches.admit(size, room); !fault.Is(err, fault.TooLarge) || !strings.Contains(fault.From(err).Hint, "split") {
		t.Errorf("beside another: %v", err)
	}
	release()
	if _, err := batches.admit(2*size, room); !fault.Is(err, fault.TooLarge) || batches.bytes != 0 {
		t.Errorf("twice the size: %v, with %d bytes in hand", err, batches.bytes)
	}
}
