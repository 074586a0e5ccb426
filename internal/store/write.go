package store

import (
	"bytes"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/assertd/assertd/internal/schema"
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
		b, err := tx.bucket(recordsBucket).CreateBucketIfNotExists([]byte(ref.Type))
		if tx.wrote(err); tx.err != nil {
			return
		}
		b.FillPercent = 1 // ids only grow, so nothing will be put in between
		id, old := tx.remove(ref)
		tx.markStored(old, r)
		if old.Doc == nil {
			id, err = b.NextSequence()
			tx.wrote(err)
			counts[ref.Type]++
			primary = append(primary, indexEntry{primaryKey(ref), idKey(id)})
		}
		raw := r.Doc.Bytes()
		tx.wrote(b.Put(label{id: id, stamp: tx.stamp(), stored: r.Stored}.seal(recordMarker, raw), raw))
		for _, key := range searchKeys(r.Doc, id) {
			search = append(search, indexEntry{key: key})
		}
	}
	tx.putSorted(tx.bucket(primaryBucket), primary)
	tx.putSorted(tx.bucket(searchBucket), search)
	Set(tx, countsSetting, counts)
}

// putSorted inserts in key order. bbolt splits no page before the commit, so any
// other order would take time that grows with the square of the batch.
func (tx *Tx) putSorted(b *bolt.Bucket, entries []indexEntry) {
	slices.SortFunc(entries, func(a, b indexEntry) int { return bytes.Compare(a.key, b.key) })
	b.FillPercent = 0.8
	for _, e := range entries {
		tx.wrote(b.Put(e.key, e.value))
	}
}

// Forget deletes an assertion, if it is stored, and remembers its revision.
func (tx *Tx) Forget(doc *schema.Doc) {
	_, old := tx.remove(doc.Ref)
	if old.Doc == nil {
		return
	}
	tx.wrote(tx.bucket(primaryBucket).Delete(primaryKey(doc.Ref)))
	tx.markForgotten(old)
	counts := tx.Counts()
	if counts[doc.Ref.Type]--; counts[doc.Ref.Type] == 0 {
		delete(counts, doc.Ref.Type)
	}
	Set(tx, countsSetting, counts)
}

// remove deletes a record and its search entries. It leaves the primary entry, and returns its id.
func (tx *Tx) remove(ref schema.Ref) (id uint64, removed Record) {
	old, l := tx.get(ref)
	if old == nil {
		return 0, Record{}
	}
	tx.wrote(tx.records(ref.Type).Delete(l.seal(recordMarker, old.Bytes())))
	for _, key := range searchKeys(old, l.id) {
		tx.wrote(tx.bucket(searchBucket).Delete(key))
	}
	return l.id, Record{Doc: old, Stored: l.stored}
}
