package boltfile

import (
	"bytes"
	"slices"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
)

// Record is an assertion with the time at which it was stored.
type Record struct {
	Doc    *schema.Doc
	Stored time.Time
}

type indexEntry struct{ key, value []byte }

// Put stores records, each in place of any with the same Ref. No two of them may
// have the same Ref, and their bytes must not change before the transaction ends.
func (tx *Tx) Put(records []Record) {
	if len(records) == 0 {
		return
	}
	primary, search := make([]indexEntry, 0, len(records)), make([]indexEntry, 0, 2*len(records))
	counts := tx.Counts()
	for _, r := range records {
		ref := r.Doc.Ref
		id, old := tx.remove(ref)
		tx.markStored(old, r)
		if id = tx.putRecord(id, r); tx.err != nil {
			return
		}
		if old.Doc == nil {
			counts[ref.Type]++
			primary = append(primary, indexEntry{primaryKey(ref), idKey(id)})
		}
		for _, key := range searchKeys(r.Doc, id) {
			search = append(search, indexEntry{key: key})
		}
	}
	tx.putSorted(primaryBucket, primary)
	tx.putSorted(searchBucket, search)
	Set(tx, countsSetting, counts)
}

// putRecord writes a record alone, under this id or, given 0, a new one. It returns the id.
func (tx *Tx) putRecord(id uint64, r Record) uint64 {
	typeName := r.Doc.Ref.Type
	b, err := tx.bucket(recordsBucket).CreateBucketIfNotExists([]byte(typeName))
	if err == nil && id == 0 {
		id, err = b.NextSequence()
	} else if err == nil && id > b.Sequence() {
		err = b.SetSequence(id)
	}
	if tx.wrote(err); tx.err != nil {
		return 0
	}
	b.FillPercent = 1 // ids only grow, so nothing will be put in between
	raw := r.Doc.Bytes()
	key := label{id: id, stamp: tx.stamp(), stored: r.Stored}.seal(recordMarker, raw)
	tx.delta.Records += entryHash(typeName, key, nil)
	tx.wrote(b.Put(key, raw))
	return id
}

// putSorted inserts in key order. bbolt splits no page before the commit, so any
// other order would take time that grows with the square of the batch.
func (tx *Tx) putSorted(index string, entries []indexEntry) {
	slices.SortFunc(entries, func(a, b indexEntry) int { return bytes.Compare(a.key, b.key) })
	for _, e := range entries {
		tx.putIndex(index, e)
	}
}

func (tx *Tx) putIndex(index string, e indexEntry) {
	b := tx.bucket(index)
	b.FillPercent = 0.8
	tx.delta.Indexes += entryHash(index, e.key, e.value)
	tx.wrote(b.Put(e.key, e.value))
}

func (tx *Tx) deleteIndex(index string, e indexEntry) {
	tx.delta.Indexes -= entryHash(index, e.key, e.value)
	tx.wrote(tx.bucket(index).Delete(e.key))
}

// Forget deletes an assertion, if it is stored, and remembers its revision.
func (tx *Tx) Forget(doc *schema.Doc) {
	if old := tx.Discard(doc); old.Doc != nil {
		tx.markForgotten(old)
	}
}

// Discard deletes an assertion that should never have been stored, and remembers nothing. It returns what was there.
func (tx *Tx) Discard(doc *schema.Doc) Record {
	id, old := tx.remove(doc.Ref)
	if old.Doc == nil {
		return old
	}
	tx.deleteIndex(primaryBucket, indexEntry{primaryKey(doc.Ref), idKey(id)})
	counts := tx.Counts()
	if counts[doc.Ref.Type]--; counts[doc.Ref.Type] == 0 {
		delete(counts, doc.Ref.Type)
	}
	Set(tx, countsSetting, counts)
	return old
}

// remove deletes a record and its search entries. It leaves the primary entry, and returns its id.
func (tx *Tx) remove(ref schema.Ref) (id uint64, removed Record) {
	old, l := tx.get(ref)
	if old == nil {
		return 0, Record{}
	}
	sealed := l.seal(recordMarker, old.Bytes())
	tx.delta.Records -= entryHash(ref.Type, sealed, nil)
	tx.wrote(tx.records(ref.Type).Delete(sealed))
	for _, key := range searchKeys(old, l.id) {
		tx.deleteIndex(searchBucket, indexEntry{key: key})
	}
	return l.id, Record{Doc: old, Stored: l.stored}
}
