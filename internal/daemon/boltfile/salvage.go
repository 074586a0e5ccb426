package boltfile

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"maps"
	"os"
	"slices"
	"sync"
)

// Salvaged is the last committed state of a database file, as far as it can be read. The caller closes it.
type Salvaged struct {
	// Whole means that provably nothing that was acknowledged is missing.
	Whole bool
	// Lost is what the file shows to have been there, and cannot give.
	Lost []Loss

	file              *file
	tx                uint64 // the transaction whose state this is
	records, settings map[string]*cell
	extents           []extent // of the records, in order, once they are settled

	last                        bool // no later transaction was committed
	recordsWhole, settingsWhole bool
	garbled                     []garbled
}

// Salvage takes from the committed tree whatever it can give, and searches the raw file for the rest.
func Salvage(ctx context.Context, path string) (*Salvaged, error) {
	f, err := openFile(path, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	r := f.lastState(ctx, sync.OnceValue(func() *finds { return f.search(ctx) }))
	if format := remaining[int](r, formatSetting); format > Format {
		err = tooNew(path, format)
	} else {
		err = ctx.Err()
	}
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	r.Whole = r.last && r.complete()
	for _, c := range r.inOrder() {
		r.extents = append(r.extents, c.extent)
	}
	r.records, r.garbled = nil, nil // most of the memory, and no longer needed
	return r, nil
}

// Close releases the file, which was only read.
func (r *Salvaged) Close() { _ = r.file.Close() }

// Count returns how many records remain.
func (r *Salvaged) Count() int { return len(r.extents) }

// Current reports whether a setting is known to have its last value, and not an earlier one.
func (r *Salvaged) Current(name string) bool {
	return r.last && (r.settingsWhole || r.settings[name] != nil && r.settings[name].live)
}

func (r *Salvaged) complete() bool { return r.recordsWhole && r.settingsWhole }

// plausible is complete, as far as can be told: format 1 has no digest to prove it with.
func (r *Salvaged) plausible() bool {
	return r.complete() || r.format1() && len(r.Lost) == 0 && r.countsAgree()
}

// lastState works out which transaction was the last to be committed.
func (f *file) lastState(ctx context.Context, search func() *finds) *Salvaged {
	var h header
	metas := f.metaPages()
	for _, meta := range metas {
		if meta.sound() && meta.header().tx >= h.tx {
			h = meta.header()
		}
	}
	state := func(tx uint64, last bool) *Salvaged {
		r := &Salvaged{file: f, tx: tx, last: last, records: map[string]*cell{}, settings: map[string]*cell{}}
		if tx == h.tx {
			r.gather(ctx, h, search)
		} else {
			r.gather(ctx, header{}, search)
		}
		return r
	}
	headed := h.pages > 0
	if headed && !slices.ContainsFunc(metas[:], func(m metaPage) bool { return !m.sound() && !m.precedes(h.tx) }) {
		return state(h.tx, true)
	}

	// A lost header may have been the newer. Its transaction would have left pages, unless the damage runs on into those.
	newest := max(h.tx, search().newest)
	contained := headed && binary.NativeEndian.Uint64(f.fill(make([]byte, 8), firstDataPage*pageSize)) == firstDataPage
	r := state(newest, contained)
	if r.plausible() || newest == h.tx {
		return r
	}
	// A transaction's pages are on disk before its header is written, so one with parts missing most likely never was.
	if before := state(newest-1, false); before.plausible() {
		before.loseUnfinished(r)
		return before
	}
	r.last = false
	return r
}

// gather fills in the state. h is zero if its header is lost.
func (r *Salvaged) gather(ctx context.Context, h header, search func() *finds) {
	unused := func(*cell) bool { return false }
	var settingsWalked, contested, freeKnown bool
	if h.pages > 0 {
		var free freelist
		free, freeKnown = r.file.freelist(h)
		w := r.readTree(ctx, h, free)
		settingsWalked, contested = w.flaws[""] == "" && w.flaws[settingsBucket] == "", len(w.contested) > 0
		unused = func(c *cell) bool {
			page := uint64(c.at / pageSize)
			_, listed := slices.BinarySearch(free.pages, page)
			return page >= h.pages || listed && !slices.Contains(w.contested, page)
		}
	}
	if r.weigh(settingsWalked); r.complete() && !contested {
		return
	}
	r.addFinds(search(), unused, settingsWalked)
	if r.format1() && (contested || !freeKnown) {
		r.last = false // with no digest, only a sound list of free pages shows that the finds were committed
	}
	r.accountForLosses()
}

func (r *Salvaged) readTree(ctx context.Context, h header, free freelist) *walker {
	unreadable := map[string]string{}
	w := r.file.walk(ctx, h, free, func(e entry) {
		var c *cell
		switch {
		case e.top == primaryBucket || e.top == searchBucket:
			return
		case e.top == recordsBucket:
			c = readCell(e.at, e.key, e.value)
		case len(e.value) >= labelSize:
			c = readCell(e.at+int64(len(e.key)), e.value[:labelSize], e.value[labelSize:])
		}
		if c == nil {
			unreadable[e.top] = "a cell cannot be read"
			return
		}
		c.live = true
		r.offer(c)
	})
	maps.Copy(w.flaws, unreadable)
	return w
}

// offer keeps the newest copy of each thing, whatever its revision, and never one in place of the tree's.
func (r *Salvaged) offer(c *cell) {
	kept := r.settings
	if c.typ != nil {
		kept = r.records
	}
	if rival := kept[c.name]; rival == nil || !rival.live && c.stamp > rival.stamp {
		kept[c.name] = c
	}
}

// addFinds fills the gaps that the tree has left. unused tells the cells in free pages, which are earlier or uncommitted.
func (r *Salvaged) addFinds(found *finds, unused func(*cell) bool, settingsWalked bool) {
	type sealed struct {
		stamp uint64
		crc   uint32
	}
	// A label that is left in a page in use vouches for any copy of its bytes.
	vouched := map[sealed]bool{}
	for _, g := range found.garbled {
		if !unused(g.cell) {
			vouched[sealed{g.stamp, g.crc}] = true
			r.garbled = append(r.garbled, g)
		}
	}
	doubtful := func(c *cell) bool { return !c.live && unused(c) && !vouched[sealed{c.stamp, c.crc}] }
	// Format 1 was not swept, so there a stamp does not show that a cell was committed.
	swept := remaining[int](r, formatSetting) > 1 || r.settings[formatSetting] == nil &&
		slices.ContainsFunc(found.intact, func(c *cell) bool { return c.typ == nil && c.name == digestSetting && c.stamp <= r.tx })
	for _, c := range found.intact {
		wanted := c.typ == nil && !r.settingsWhole || c.typ != nil && !r.recordsWhole
		if wanted && c.stamp <= r.tx && (swept || !doubtful(c)) {
			r.offer(c)
		}
	}
	maps.DeleteFunc(r.records, func(_ string, c *cell) bool { return !c.live && r.superseded(c) })
	// Without all the marks, a record in a free page may be one that was replaced or forgotten.
	if r.weigh(settingsWalked); !r.recordsWhole && !r.settingsWhole {
		maps.DeleteFunc(r.records, func(_ string, c *cell) bool { return doubtful(c) })
	}
}

func (r *Salvaged) superseded(record *cell) bool {
	mark := r.settings[record.name]
	return mark != nil && record.stamp < mark.stamp
}

func (r *Salvaged) format1() bool {
	return remaining[int](r, formatSetting) < 2 && r.settings[digestSetting] == nil
}

// weigh holds what has been gathered against the digest that its last transaction wrote.
func (r *Salvaged) weigh(settingsWalked bool) {
	if r.format1() {
		r.settingsWhole = settingsWalked && r.settings[formatSetting] != nil
		r.recordsWhole = r.settingsWhole && r.countsAgree()
		return
	}
	var sum contentDigest
	for _, c := range r.records {
		sum.Records += c.hash
	}
	for _, c := range r.settings {
		sum.Settings += c.hash
	}
	c, written := r.settings[digestSetting], remaining[contentDigest](r, digestSetting)
	current := c != nil && (c.live || c.stamp == r.tx)
	r.recordsWhole, r.settingsWhole = current && sum.Records == written.Records, current && sum.Settings == written.Settings
}

func (r *Salvaged) countsAgree() bool {
	return maps.Equal(r.counted(), remaining[map[string]int](r, countsSetting))
}

func (r *Salvaged) counted() map[string]int {
	counts := map[string]int{}
	for _, c := range r.records {
		counts[c.typ.Name]++
	}
	return counts
}

func remaining[T any](r *Salvaged, name string) (value T) {
	if c := r.settings[name]; c != nil {
		_, text, _ := openSetting(r.file.read(c.extent))
		_ = json.Unmarshal(text, &value) // if it is gone, the zero value will do
	}
	return value
}
