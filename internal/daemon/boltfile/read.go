package boltfile

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
)

const countsSetting = "counts"

// Counts returns how many assertions of each type are stored.
func (tx *Tx) Counts() map[string]int {
	counts, found := Setting[map[string]int](tx, countsSetting)
	if !found {
		return map[string]int{}
	}
	return counts
}

// Get returns the stored assertion and the time at which it was stored, or nil.
func (tx *Tx) Get(ref schema.Ref) (*schema.Doc, time.Time) {
	doc, l := tx.get(ref)
	return doc, l.stored
}

func (tx *Tx) get(ref schema.Ref) (*schema.Doc, label) {
	id, ok := tx.ID(ref)
	if !ok {
		return nil, label{}
	}
	l, raw := tx.indexed(ref.Type, id)
	doc := tx.load(ref.Type, id, slices.Clone(raw))
	if doc != nil && doc.Ref != ref {
		tx.damaged("an index entry leads to the wrong %s record", ref.Type)
		return nil, label{}
	}
	return doc, l
}

// Holds reports whether exactly these bytes are stored.
func (tx *Tx) Holds(doc *schema.Doc) bool {
	id, ok := tx.ID(doc.Ref)
	if !ok {
		return false
	}
	_, raw := tx.indexed(doc.Ref.Type, id)
	return bytes.Equal(raw, doc.Bytes())
}

// Find returns the assertions that match filter, in the order of their first storing.
func (tx *Tx) Find(t *schema.Type, filter map[string]string) []*schema.Doc {
	var docs []*schema.Doc
	tx.Scan(t, filter, func(id uint64, raw []byte) {
		if doc := tx.load(t.Name, id, slices.Clone(raw)); doc != nil {
			docs = append(docs, doc)
		}
	})
	return docs
}

// Scan calls fn for each assertion that matches filter. raw is valid only during the transaction.
func (tx *Tx) Scan(t *schema.Type, filter map[string]string, fn func(id uint64, raw []byte)) {
	offer := func(id uint64, raw []byte) {
		if tx.matches(t, filter, id, raw) {
			fn(id, raw)
		}
	}
	if ids, indexed := tx.candidates(t, filter); indexed {
		for _, id := range ids {
			_, raw := tx.indexed(t.Name, id)
			offer(id, raw)
		}
		return
	}
	seen := 0
	if b := tx.records(t.Name); b != nil {
		c := b.Cursor()
		for k, v := c.First(); k != nil && tx.err == nil; k, v = c.Next() {
			seen++
			l, raw := tx.checked(t.Name, k, v)
			offer(l.id, raw)
		}
	}
	if want := tx.Counts()[t.Name]; seen != want {
		tx.damaged("some of its %s records are gone", t.Name)
	}
}

// Reread returns the assertion that an earlier Scan gave this id, in its present
// revision; nil if it has been forgotten since or no longer matches.
func (tx *Tx) Reread(t *schema.Type, filter map[string]string, id uint64) []byte {
	k, v := tx.seek(t.Name, id)
	if k == nil {
		return nil
	}
	if _, raw := tx.checked(t.Name, k, v); tx.matches(t, filter, id, raw) {
		return raw
	}
	return nil
}

func (tx *Tx) matches(t *schema.Type, filter map[string]string, id uint64, raw []byte) bool {
	if raw == nil || len(filter) == 0 {
		return raw != nil
	}
	doc := tx.load(t.Name, id, raw)
	return doc != nil && doc.Matches(filter)
}

func (tx *Tx) seek(typeName string, id uint64) (k, v []byte) {
	b := tx.records(typeName)
	if b == nil {
		return nil, nil
	}
	k, v = b.Cursor().Seek(idKey(id))
	if len(k) < idSize || binary.BigEndian.Uint64(k) != id {
		return nil, nil
	}
	return k, v
}

// indexed reads a record that an index says is there.
func (tx *Tx) indexed(typeName string, id uint64) (label, []byte) {
	k, v := tx.seek(typeName, id)
	if k == nil {
		tx.damaged("%s record %d is in an index but cannot be found", typeName, id)
		return label{}, nil
	}
	return tx.checked(typeName, k, v)
}

// checked is the one way out for a record's bytes.
func (tx *Tx) checked(typeName string, k, v []byte) (label, []byte) {
	l, ok := unseal(k, recordMarker, v)
	if !ok {
		tx.damaged("a record of type %s fails its checksum, and is withheld", typeName)
		return label{}, nil
	}
	return l, v
}

func (tx *Tx) load(typeName string, id uint64, raw []byte) *schema.Doc {
	if raw == nil {
		return nil
	}
	doc, err := schema.LoadBytes(raw)
	if err != nil || doc.Type.Name != typeName {
		tx.damaged("%s record %d cannot be read", typeName, id)
		return nil
	}
	return doc
}
