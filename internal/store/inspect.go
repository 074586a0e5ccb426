package store

import (
	"encoding/binary"
	"hash/fnv"
	"os"
)

// Where bbolt keeps things in its two meta pages and its list of free pages.
const (
	pageFlagsAt, pageCountAt, pageOverflowAt = 8, 10, 12
	pageHeaderSize                           = 16

	metaFreelistAt, metaPagesAt, metaTxAt, metaChecksumAt = 32, 40, 48, 56

	freelistFlag = 0x10
	longFreelist = 0xffff // the true count is then the first entry
)

// inspect looks for damage that bbolt would hide or die of. It makes an empty
// file a fresh database; it passes over a bad meta page to the one before,
// undoing an acknowledged batch; and it believes any length of free list.
func inspect(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return DiskError(path, err)
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return DiskError(path, err)
	}
	if info.Size() < 4*pageSize {
		return damaged(path, "it is cut short, at %d bytes", info.Size())
	}
	order := binary.NativeEndian
	var tx, pages, freelist uint64
	for page := range int64(2) {
		meta := make([]byte, metaChecksumAt+8)
		if _, err := f.ReadAt(meta, page*pageSize+pageHeaderSize); err != nil {
			return DiskError(path, err)
		}
		sum := fnv.New64a()
		sum.Write(meta[:metaChecksumAt])
		if sum.Sum64() != order.Uint64(meta[metaChecksumAt:]) {
			return damaged(path, "its header page %d is garbled, or it is not an assertd database", page)
		}
		if id := order.Uint64(meta[metaTxAt:]); id >= tx {
			tx, pages, freelist = id, order.Uint64(meta[metaPagesAt:]), order.Uint64(meta[metaFreelistAt:])
		}
	}
	if pages > uint64(info.Size())/pageSize {
		return damaged(path, "it is cut short, at %d of %d bytes", info.Size(), pages*pageSize)
	}
	if !soundFreelist(f, freelist, pages) {
		return damaged(path, "its list of free pages is garbled")
	}
	return nil
}

func soundFreelist(f *os.File, page, pages uint64) bool {
	order := binary.NativeEndian
	head := make([]byte, pageHeaderSize+8)
	if _, err := f.ReadAt(head, int64(page*pageSize)); err != nil || order.Uint64(head) != page {
		return false
	}
	start, count := uint64(pageHeaderSize), uint64(order.Uint16(head[pageCountAt:]))
	if count == longFreelist {
		start, count = start+8, order.Uint64(head[pageHeaderSize:])
	}
	span := uint64(order.Uint32(head[pageOverflowAt:])) + 1
	if order.Uint16(head[pageFlagsAt:]) != freelistFlag || count > pages || page+span > pages || start+count*8 > span*pageSize {
		return false
	}
	entries := make([]byte, count*8)
	if _, err := f.ReadAt(entries, int64(page*pageSize+start)); err != nil {
		return false
	}
	for last := uint64(1); len(entries) > 0; entries = entries[8:] {
		free := order.Uint64(entries)
		if free <= last || free >= pages {
			return false
		}
		last = free
	}
	return true
}
