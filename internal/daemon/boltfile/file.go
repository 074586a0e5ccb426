package boltfile

import (
	"bytes"
	"encoding/binary"
	"hash/fnv"
	"os"
)

// Where bbolt keeps things in a page, and in its two header ("meta") pages.
const (
	pageFlagsAt, pageCountAt, pageOverflowAt = 8, 10, 12
	pageHeaderSize                           = 16

	metaRootAt, metaFreelistAt, metaPagesAt, metaTxAt, metaChecksumAt = 16, 32, 40, 48, 56

	branchFlag, leafFlag, freelistFlag = 0x01, 0x02, 0x10

	firstDataPage = 2
	longFreelist  = 0xffff // the true count is then the first entry
)

// file is a database read without bbolt, which believes whatever a page says. It is
// not mapped, so reading all of it takes no memory, and a bad sector is no crash.
type file struct {
	*os.File
	size int64
}

func openFile(path string, flag int) (*file, error) {
	f, err := os.OpenFile(path, flag, 0)
	if err != nil {
		return nil, DiskError(path, err)
	}
	info, err := f.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = errNotAFile
	}
	if err != nil {
		_ = f.Close()
		return nil, DiskError(path, err)
	}
	return &file{f, info.Size()}, nil
}

// fill reads into b, with zeros for the pages that the disk cannot give.
func (f *file) fill(b []byte, at int64) []byte {
	for rest := b; ; {
		n, err := f.ReadAt(rest, at)
		if err == nil {
			return b
		}
		next := min(len(rest), n+int(pageSize-(at+int64(n))%pageSize))
		clear(rest[n:next])
		if rest, at = rest[next:], at+int64(next); len(rest) == 0 {
			return b
		}
	}
}

// header says where the last committed transaction left things.
type header struct{ tx, root, freelist, pages uint64 }

type metaPage []byte

func (f *file) metaPages() [2]metaPage {
	read := func(page int64) metaPage { return f.fill(make([]byte, metaChecksumAt+8), page*pageSize+pageHeaderSize) }
	return [2]metaPage{read(0), read(1)}
}

func (m metaPage) field(at int) uint64 { return binary.NativeEndian.Uint64(m[at:]) }

func (m metaPage) sound() bool {
	sum := fnv.New64a()
	sum.Write(m[:metaChecksumAt])
	return sum.Sum64() == m.field(metaChecksumAt)
}

func (m metaPage) header() header {
	return header{m.field(metaTxAt), m.field(metaRootAt), m.field(metaFreelistAt), m.field(metaPagesAt)}
}

// precedes reports whether what is left of a garbled header page shows it to be the one before tx.
func (m metaPage) precedes(tx uint64) bool {
	soundAs := func(id uint64) bool {
		patched := metaPage(bytes.Clone(m))
		binary.NativeEndian.PutUint64(patched[metaTxAt:], id)
		return patched.sound()
	}
	return soundAs(tx-1) || m.field(metaTxAt) == tx-1 && !soundAs(tx+1)
}

// inspect looks for damage that bbolt would hide or die of. It makes an empty
// file a fresh database; it passes over a bad header page to the one before,
// undoing an acknowledged batch; and it believes any length of free list.
func (f *file) inspect() (h header, free freelist, err error) {
	if f.size < 4*pageSize {
		return h, free, damaged(f.Name(), "it is cut short, at %d bytes", f.size)
	}
	for page, meta := range f.metaPages() {
		if !meta.sound() {
			return h, free, damaged(f.Name(), "its header page %d is garbled, or it is not an assertd database", page)
		}
		if meta.header().tx >= h.tx {
			h = meta.header()
		}
	}
	if h.pages > f.pages() {
		return h, free, damaged(f.Name(), "it is cut short, at %d of %d bytes", f.size, h.pages*pageSize)
	}
	free, ok := f.freelist(h)
	if !ok {
		return h, free, damaged(f.Name(), "its list of free pages is garbled")
	}
	return h, free, nil
}

func (f *file) pages() uint64 { return uint64(f.size) / pageSize }

// freelist names the pages that hold no part of the tree.
type freelist struct {
	pages []uint64 // ascending
	span  uint64   // of the list itself
}

func (f *file) freelist(h header) (free freelist, ok bool) {
	order := binary.NativeEndian
	if h.freelist >= f.pages() {
		return freelist{}, false
	}
	head := f.fill(make([]byte, pageHeaderSize+8), int64(h.freelist*pageSize))
	start, count := uint64(pageHeaderSize), uint64(order.Uint16(head[pageCountAt:]))
	if count == longFreelist {
		start, count = start+8, order.Uint64(head[pageHeaderSize:])
	}
	free.span = uint64(order.Uint32(head[pageOverflowAt:])) + 1
	if order.Uint64(head) != h.freelist || order.Uint16(head[pageFlagsAt:]) != freelistFlag ||
		count > f.pages() || h.freelist+free.span > h.pages || start+count*8 > free.span*pageSize {
		return freelist{}, false
	}
	entries := f.fill(make([]byte, count*8), int64(h.freelist*pageSize+start))
	free.pages = make([]uint64, 0, count)
	for last := uint64(firstDataPage - 1); len(entries) > 0; entries = entries[8:] {
		page := order.Uint64(entries)
		if page <= last || page >= h.pages {
			return freelist{}, false
		}
		free.pages, last = append(free.pages, page), page
	}
	return free, true
}

// eachLabel offers whatever ends in a marker between two offsets, with its place. The bytes are valid only during the call.
func (f *file) eachLabel(from, to int64, fn func(at int64, label []byte)) {
	buffer := make([]byte, min(max(to-from, 0), 16*pageSize))
	for ; to-from >= labelSize; from += int64(len(buffer)) - (labelSize - 1) {
		data := f.fill(buffer[:min(int64(len(buffer)), to-from)], from)
		for at := 0; ; at++ {
			n := bytes.Index(data[at+markerAt:], []byte(markerPrefix))
			if at += n; n < 0 || at+labelSize > len(data) {
				break
			}
			fn(from+int64(at), data[at:at+labelSize])
		}
	}
}

// labelled reads the label at an offset again, with as many bytes as it claims to describe.
func (f *file) labelled(at int64, label []byte) []byte {
	size := min(labelSize+int64(binary.BigEndian.Uint32(label[lengthAt:])), labelSize+maxPayload, f.size-at)
	return f.fill(make([]byte, size), at)
}
