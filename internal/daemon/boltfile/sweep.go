package boltfile

import (
	"encoding/binary"
	"os"
)

// sweep wipes the markers of what a failed transaction left in the free pages, or with all, of everything there.
//
// bbolt writes a transaction's pages before its header, and gives the id of one that failed to the
// next. So this must be on disk before the next one starts. Then every label in the file whose
// stamp is not above the header's was committed, wherever it lies, and Salvage may believe it.
func sweep(path string, all bool) error {
	f, err := openFile(path, os.O_RDWR)
	if err != nil {
		return err
	}
	defer f.Close()
	h, free, err := f.inspect()
	if err != nil {
		return err
	}
	var stale []int64
	search := func(from, to int64) {
		f.eachLabel(from, to, func(at int64, label []byte) {
			// A reader may still be using a free page, but not one with an intact label from the future.
			if all || binary.BigEndian.Uint64(label[stampAt:]) > h.tx && intact(f.labelled(at, label)) {
				stale = append(stale, at)
			}
		})
	}
	for pages := free.pages; len(pages) > 0; {
		run := 1
		for run < len(pages) && pages[run] == pages[run-1]+1 {
			run++
		}
		to := int64(pages[run-1]+1) * pageSize
		if pages[run-1]+1 == h.pages {
			to = min(to+labelSize-1, f.size) // a label can straddle the end of what is in use
		}
		search(int64(pages[0])*pageSize, to)
		pages = pages[run:]
	}
	search(int64(h.pages)*pageSize, f.size)
	for _, at := range stale {
		if _, err := f.WriteAt(make([]byte, labelSize-markerAt), at+markerAt); err != nil {
			return DiskError(path, err)
		}
	}
	// A process that was killed may have wiped them and not synced, but then
	// the sync of the next transaction's pages, which precedes its header, covers it.
	if len(stale) > 0 {
		if err := f.Sync(); err != nil {
			return DiskError(path, err)
		}
	}
	return nil
}
