package boltfile

import (
	"bytes"
	"context"
	"encoding/binary"

	"github.com/assertd/assertd/internal/format/schema"
)

// A cell is the place of a label and of what it describes. Only places are kept, so that a large file takes little memory.
type cell struct {
	extent
	id, stamp uint64
	crc       uint32
	live      bool         // the committed tree leads to it
	hash      uint64       // its share of the digest
	typ       *schema.Type // nil for a setting
	name      string       // of the setting, or of the record's mark
}

type extent struct{ at, size int64 }

func (f *file) read(e extent) []byte { return f.fill(make([]byte, e.size), e.at) }

func claimedCell(at int64, label []byte) *cell {
	order := binary.BigEndian
	return &cell{
		extent: extent{at, labelSize + int64(order.Uint32(label[lengthAt:]))},
		id:     order.Uint64(label), stamp: order.Uint64(label[stampAt:]), crc: order.Uint32(label[checksumAt:]),
	}
}

// readCell returns nil unless the bytes are an intact record or setting.
func readCell(at int64, label, payload []byte) *cell {
	if _, ok := unseal(label, recordMarker, payload); ok {
		doc, err := schema.LoadBytes(payload)
		if err != nil {
			return nil
		}
		c := claimedCell(at, label)
		c.typ, c.name, c.hash = doc.Type, markName(doc.Ref), entryHash(doc.Type.Name, label, nil)
		return c
	}
	if _, ok := unseal(label, settingMarker, payload); ok {
		name, _, _ := bytes.Cut(payload, []byte{0})
		c := claimedCell(at, label)
		c.name, c.hash = string(name), settingHash(string(name), label)
		return c
	}
	return nil
}

// garbled is a label whose bytes do not follow it. It may still say what they were.
type garbled struct {
	*cell
	what string // for people; empty if nothing can be told
}

// finds is all that a search of the raw file turns up: present, earlier and uncommitted.
type finds struct {
	intact  []*cell
	garbled []garbled
	newest  uint64 // the highest stamp of an intact cell
}

// search looks for labels, so it finds every intact cell however damaged the pages around it are.
func (f *file) search(ctx context.Context) *finds {
	found := &finds{}
	f.eachLabel(0, f.size, func(at int64, label []byte) {
		if ctx.Err() != nil {
			return
		}
		payload := f.labelled(at, label)[labelSize:]
		if c := readCell(at, label, payload); c != nil {
			found.intact, found.newest = append(found.intact, c), max(found.newest, c.stamp)
			return
		}
		g := garbled{cell: claimedCell(at, label)}
		if name, _, named := bytes.Cut(payload, []byte{0}); named && string(label[markerAt:]) == settingMarker {
			g.name = string(name[:min(len(name), 100)])
			g.what = settingWords(g.name)
		} else if doc, err := schema.LoadBytes(payload); err == nil {
			g.typ, g.name, g.what = doc.Type, markName(doc.Ref), doc.Label()
		}
		found.garbled = append(found.garbled, g)
	})
	return found
}
