package boltfile

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/assertd/assertd/internal/format/schema"
)

const (
	oldSuffix = ".old-"
	// A rebuilding holds this many bytes, or index entries, in memory at a time.
	chunkBytes, chunkEntries = 1 << 20, 10_000
)

// OldName returns an unused name under which to keep the file at path. A device's clock can start from the same moment at every boot.
func OldName(path string, now time.Time) string {
	for name := path + oldSuffix + now.UTC().Format("20060102-150405"); ; name += "+" {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
	}
}

// Each offers the records one at a time, by type and in the order of their first storing.
func (r *Salvaged) Each(ctx context.Context, fn func(Record)) error {
	for _, c := range r.extents {
		if err := ctx.Err(); err != nil {
			return err
		}
		record, _, err := r.record(c)
		if err != nil {
			return err
		}
		fn(record)
	}
	return nil
}

func (r *Salvaged) inOrder() []*cell {
	return slices.SortedFunc(maps.Values(r.records), func(a, b *cell) int {
		return cmp.Or(strings.Compare(a.typ.Name, b.typ.Name), cmp.Compare(a.id, b.id), cmp.Compare(a.at, b.at))
	})
}

func (r *Salvaged) record(c extent) (_ Record, id uint64, _ error) {
	data := r.file.read(c)
	if l, ok := unseal(data[:labelSize], recordMarker, data[labelSize:]); ok {
		if doc, err := schema.LoadBytes(data[labelSize:]); err == nil {
			return Record{Doc: doc, Stored: l.stored}, l.id, nil
		}
	}
	return Record{}, 0, DiskError(r.file.Name(), errUnsteady)
}

// Rebuild puts a new database, made of what was salvaged and of what finish then does, in place of their file.
// The caller has locked its folder. The old file stays, as keepAs. A power cut leaves one or the other in place.
func (r *Salvaged) Rebuild(ctx context.Context, keepAs string, finish func(*Tx) error) error {
	return replace(ctx, r.file.Name(), keepAs, func(db *bolt.DB) error {
		// Settings go first, because a mark supersedes the records of earlier transactions.
		if err := r.writeSettings(ctx, db); err != nil {
			return err
		}
		if err := r.writeRecords(ctx, db); err != nil {
			return err
		}
		_, err := run(db, true, finish)
		return err
	})
}

// replaced reports whether the file's name now leads to another.
func (r *Salvaged) replaced() bool {
	old, err := r.file.Stat()
	present, statErr := os.Stat(r.file.Name())
	return err == nil && statErr == nil && !os.SameFile(old, present)
}

// inChunks calls write for each item, in as many transactions as keep their weight within the limit.
func inChunks[T any](ctx context.Context, db *bolt.DB, items []T, limit int, write func(*Tx, T) (weight int, err error)) error {
	for len(items) > 0 {
		_, err := run(db, true, func(tx *Tx) error {
			for total := 0; len(items) > 0 && total < limit; items = items[1:] {
				weight, err := write(tx, items[0])
				if err != nil {
					return err
				}
				total += weight
			}
			return ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Salvaged) writeSettings(ctx context.Context, db *bolt.DB) error {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(r.settings)), func(name string) bool {
		return name == formatSetting || name == countsSetting || name == digestSetting
	})
	return inChunks(ctx, db, names, chunkBytes, func(tx *Tx, name string) (int, error) {
		_, text, ok := openSetting(r.file.read(r.settings[name].extent))
		if !ok || !json.Valid(text) {
			return 0, DiskError(r.file.Name(), errUnsteady)
		}
		Set(tx, name, json.RawMessage(text))
		return labelSize + len(text), nil
	})
}

// writeRecords leaves the indexes to the end, so that each page of them is written once.
func (r *Salvaged) writeRecords(ctx context.Context, db *bolt.DB) error {
	type packed [primaryKeySize + idSize]byte // a key, and any value
	primary, search := make([]packed, 0, r.Count()), make([]packed, 0, 2*r.Count())
	counts, lastID := map[string]int{}, map[string]uint64{}
	err := inChunks(ctx, db, r.extents, chunkBytes, func(tx *Tx, c extent) (int, error) {
		record, id, err := r.record(c)
		if err != nil {
			return 0, err
		}
		// Ids stay, because a listing that is under way goes by them. Only damage makes two the same.
		typeName := record.Doc.Type.Name
		id = tx.putRecord(max(id, lastID[typeName]+1), record)
		counts[typeName], lastID[typeName] = counts[typeName]+1, id
		primary = append(primary, packed(append(primaryKey(record.Doc.Ref), idKey(id)...)))
		for _, key := range searchKeys(record.Doc, id) {
			search = append(search, packed(append(key, make([]byte, len(packed{})-len(key))...)))
		}
		return int(c.size), nil
	})
	index := func(bucket string, entries []packed, keySize, valueSize int) error {
		slices.SortFunc(entries, func(a, b packed) int { return bytes.Compare(a[:], b[:]) })
		return inChunks(ctx, db, entries, chunkEntries, func(tx *Tx, e packed) (int, error) {
			tx.putIndex(bucket, indexEntry{e[:keySize], e[keySize : keySize+valueSize]})
			return 1, nil
		})
	}
	if err == nil {
		err = index(primaryBucket, primary, primaryKeySize, idSize)
	}
	if err == nil {
		err = index(searchBucket, search, searchKeySize, 0)
	}
	if err == nil {
		_, err = run(db, true, func(tx *Tx) error { Set(tx, countsSetting, counts); return nil })
	}
	return err
}
