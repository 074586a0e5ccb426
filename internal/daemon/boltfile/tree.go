package boltfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"slices"
)

// How bbolt lays out the entries of a page, and a bucket within its parent.
const (
	elementSize      = 16
	bucketHeaderSize = 16
	isBucket         = 0x01

	// maxSpan exceeds any page that we write, since bbolt splits one of more than four entries.
	maxSpan = 5 * maxPayload / pageSize
	// maxDepth exceeds that of any tree, buckets included.
	maxDepth = 64
)

// entry is a key and its value, as the tree has them. The bytes are valid only while it is being offered.
type entry struct {
	top, bucket string // the top-level bucket, and the innermost
	key, value  []byte
	at          int64 // of the key in the file; the value follows it
}

// walker reads a committed tree, believing none of it. It goes round whatever
// is broken, and notes each thing that could send one of bbolt's lookups or writes astray.
type walker struct {
	file  *file
	visit func(entry)

	// flaws has the first flaw in each top-level bucket. Those outside any are under "".
	flaws map[string]string
	// contested are pages that the tree leads to although they are free or already in use.
	contested []uint64

	taken   []bool
	buffers [maxDepth][]byte
}

// bucketWalk is the progress through one bucket.
type bucketWalk struct {
	top, name string
	last      []byte
}

func (f *file) walk(ctx context.Context, h header, free freelist, visit func(entry)) *walker {
	w := &walker{file: f, visit: visit, flaws: map[string]string{}, taken: make([]bool, min(h.pages, f.pages()))}
	w.take(0, firstDataPage)
	w.take(h.freelist, free.span)
	for _, page := range free.pages {
		if page < uint64(len(w.taken)) && !w.take(page, 1) {
			w.flaws[""] = "its list of free pages is garbled"
		}
	}
	w.page(ctx, &bucketWalk{}, h.root, nil, 0)
	return w
}

func (w *walker) take(first, span uint64) bool {
	if end := uint64(len(w.taken)); first >= end || span > end-first {
		return false
	}
	run := w.taken[first : first+span]
	if i := slices.Index(run, true); i >= 0 {
		w.contested = append(w.contested, first)
		return false
	}
	for i := range run {
		run[i] = true
	}
	return true
}

// flaw takes a phrase of ours alone: anything from the page could be a secret.
func (w *walker) flaw(b *bucketWalk, page uint64, what string) {
	if w.flaws[b.top] == "" {
		w.flaws[b.top] = fmt.Sprintf("page %d %s", page, what)
	}
}

// page reads the page with this id, whose parent says that it starts with first.
func (w *walker) page(ctx context.Context, b *bucketWalk, id uint64, first []byte, depth int) {
	if ctx.Err() != nil {
		return
	}
	if id >= uint64(len(w.taken)) || depth >= maxDepth {
		w.flaw(b, id, "is outside the file")
		return
	}
	order, at := binary.NativeEndian, int64(id*pageSize)
	data := w.file.fill(slices.Grow(w.buffers[depth][:0], pageSize)[:pageSize], at)
	span := uint64(order.Uint32(data[pageOverflowAt:])) + 1
	if order.Uint64(data) != id || span > maxSpan {
		w.flaw(b, id, "cannot be read")
		return
	}
	if !w.take(id, span) {
		w.flaw(b, id, "is both in the tree and somewhere else")
		return
	}
	if span > 1 {
		data = slices.Grow(data, int(span-1)*pageSize)[:span*pageSize]
		w.file.fill(data[pageSize:], at+pageSize)
	}
	w.buffers[depth] = data
	w.elements(ctx, b, data, at, first, depth)
}

// elements goes through a page, or a bucket that is held within its parent's. It returns how many bytes are in use.
func (w *walker) elements(ctx context.Context, b *bucketWalk, data []byte, at int64, first []byte, depth int) (used uint64) {
	order, id := binary.NativeEndian, uint64(at/pageSize)
	flags, count := order.Uint16(data[pageFlagsAt:]), uint64(order.Uint16(data[pageCountAt:]))
	used = pageHeaderSize + count*elementSize
	if flags != leafFlag && flags != branchFlag || used > uint64(len(data)) || count == 0 && (flags == branchFlag || first != nil) {
		w.flaw(b, id, "cannot be read")
		return 0
	}
	for i := range count {
		place := pageHeaderSize + i*elementSize
		field := func(n uint64) uint64 { return uint64(order.Uint32(data[place+4*n:])) }
		start, keySize, valueSize := place+field(0), field(1), uint64(0)
		if flags == leafFlag {
			start, keySize, valueSize = place+field(1), field(2), field(3)
		}
		// bbolt leaves no gaps, which is how a wrong count or size shows.
		if start != used {
			w.flaw(b, id, "has a garbled entry")
		}
		if used = start + keySize + valueSize; used > uint64(len(data)) || keySize == 0 {
			w.flaw(b, id, "has a garbled entry")
			continue
		}
		e := entry{b.top, b.name, data[start : start+keySize], data[start+keySize : used], at + int64(start)}
		if i == 0 && first != nil && !bytes.Equal(e.key, first) {
			w.flaw(b, id, "does not start where its parent says")
		}
		if flags == branchFlag {
			w.page(ctx, b, order.Uint64(data[place+8:]), e.key, depth+1)
			continue
		}
		if bytes.Compare(b.last, e.key) >= 0 {
			w.flaw(b, id, "is out of order")
		}
		b.last = append(b.last[:0], e.key...)
		if field(0)&isBucket == 0 {
			w.visit(e)
		} else {
			w.bucket(ctx, b, e, depth+1)
		}
	}
	return used
}

func (w *walker) bucket(ctx context.Context, parent *bucketWalk, e entry, depth int) {
	order, id := binary.NativeEndian, uint64(e.at/pageSize)
	b := &bucketWalk{top: parent.top, name: string(e.key)}
	if b.top == "" {
		b.top = b.name
	}
	switch size := uint64(len(e.value)); {
	case depth >= maxDepth || !knownBucket(parent.name, b.name):
		w.flaw(parent, id, "has a table that should not be there")
		return
	case size == bucketHeaderSize && order.Uint64(e.value) != 0:
		w.page(ctx, b, order.Uint64(e.value), nil, depth)
	case size < bucketHeaderSize+pageHeaderSize || order.Uint64(e.value) != 0 || order.Uint16(e.value[bucketHeaderSize+pageFlagsAt:]) != leafFlag,
		w.elements(ctx, b, e.value[bucketHeaderSize:], e.at+int64(len(e.key))+bucketHeaderSize, nil, depth) != size-bucketHeaderSize:
		w.flaw(b, id, "has a garbled table")
		return
	}
	// The next record of this type would be given the id of another.
	if parent.name == recordsBucket && len(b.last) >= idSize && binary.BigEndian.Uint64(b.last) > order.Uint64(e.value[8:]) {
		w.flaw(b, id, "has a garbled counter")
	}
}
