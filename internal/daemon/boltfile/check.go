package boltfile

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// Check reads every record, index entry and setting. It hands each intact
// record to fn, and returns what is wrong in place of failing the transaction.
func (tx *Tx) Check(fn func(Record)) (damage []string) {
	// A cursor could go round in circles in a broken tree, so the pages come first.
	if err := tx.examine(); fault.Is(err, Damaged) {
		return []string{strings.TrimPrefix(fault.From(err).Message, damagedPrefix(tx.bolt.DB().Path()))}
	} else if err != nil {
		tx.err = fault.From(err)
		return nil
	}
	earlier := tx.err
	c := checker{tx: tx, counts: tx.Counts()}
	for _, t := range schema.Types() {
		c.records(t, fn)
	}
	c.noStrays(primaryBucket, c.primary)
	c.noStrays(searchBucket, c.search)
	cursor := tx.bucket(settingsBucket).Cursor()
	for k, v := cursor.First(); k != nil; k, v = cursor.Next() {
		if name, _, ok := openSetting(v); !ok || name != string(k) {
			c.report("a setting fails its checksum")
		}
	}
	tx.err = earlier // whatever the lookups met is in the report
	return c.damage
}

// examine holds a snapshot against its digest. The pages of a write are not in the file yet.
func (tx *Tx) examine() error {
	if tx.bolt.Writable() {
		return nil
	}
	f, err := openFile(tx.bolt.DB().Path(), os.O_RDONLY)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = f.examine(context.Background(), header{root: uint64(tx.bolt.Cursor().Bucket().Root()), pages: uint64(tx.Size() / pageSize)}, freelist{})
	return err
}

type checker struct {
	tx              *Tx
	counts          map[string]int
	primary, search int // entries that the records account for
	damage          []string
}

func (c *checker) report(format string, args ...any) {
	c.damage = append(c.damage, fmt.Sprintf(format, args...))
}

func (c *checker) records(t *schema.Type, fn func(Record)) {
	seen := 0
	if b := c.tx.records(t.Name); b != nil {
		cursor := b.Cursor()
		for k, v := cursor.First(); k != nil; k, v = cursor.Next() {
			seen++
			l, ok := unseal(k, recordMarker, v)
			if !ok {
				c.report("%s record number %d fails its checksum", t.Name, seen)
				continue
			}
			doc, err := schema.LoadBytes(slices.Clone(v))
			if err != nil || doc.Type != t {
				c.report("%s record number %d cannot be read", t.Name, seen)
				continue
			}
			c.indexes(doc, l.id)
			fn(Record{Doc: doc, Stored: l.stored})
		}
	}
	if seen != c.counts[t.Name] {
		c.report("the records of type %s are not as many as were stored", t.Name)
	}
}

func (c *checker) indexes(doc *schema.Doc, id uint64) {
	if indexed, ok := c.tx.ID(doc.Ref); ok && indexed == id {
		c.primary++
	} else {
		c.report("%s is missing from the primary index", doc.PublicName())
	}
	for _, key := range searchKeys(doc, id) {
		if k, _ := c.tx.bucket(searchBucket).Cursor().Seek(key); bytes.Equal(k, key) {
			c.search++
		} else {
			c.report("%s is missing from a search index", doc.PublicName())
		}
	}
}

func (c *checker) noStrays(bucket string, accounted int) {
	total := 0
	cursor := c.tx.bucket(bucket).Cursor()
	for k, _ := cursor.First(); k != nil; k, _ = cursor.Next() {
		total++
	}
	if total != accounted {
		c.report("the %s index has %d entries, and the intact records account for %d", bucket, total, accounted)
	}
}
