package boltfile

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
)

// Index keys are hashes, so values of any length or content fit. Every record
// found through one is checked against the question, so a clash cannot mislead.

const primaryKeySize, searchKeySize = 16, 8 + idSize

func digest(parts ...string) [sha256.Size]byte {
	b := make([]byte, 0, 256)
	for _, part := range parts {
		b = append(append(b, part...), 0)
	}
	return sha256.Sum256(b)
}

// primaryKey leads to the id of the one record for ref.
func primaryKey(ref schema.Ref) []byte {
	sum := digest(ref.Type, ref.Key)
	return slices.Clone(sum[:primaryKeySize])
}

// searchPrefix, followed by an id, says that this record has this header value.
func searchPrefix(typeName, header, value string) []byte {
	sum := digest(typeName, header, value)
	return append(make([]byte, 0, searchKeySize), sum[:searchKeySize-idSize]...)
}

func searchKeys(doc *schema.Doc, id uint64) [][]byte {
	var keys [][]byte
	for _, header := range doc.Type.Searched {
		if v := doc.Headers.Get(header); v.Shape() == assertion.String {
			key := binary.BigEndian.AppendUint64(searchPrefix(doc.Type.Name, header, v.Text()), id)
			// Two headers whose hashes clash make one entry, which the digest must count once.
			if !slices.ContainsFunc(keys, func(k []byte) bool { return bytes.Equal(k, key) }) {
				keys = append(keys, key)
			}
		}
	}
	return keys
}

// candidates returns the ids that can match filter, or false if no index helps.
func (tx *Tx) candidates(t *schema.Type, filter map[string]string) ([]uint64, bool) {
	if values := indexValues(t, filter); values != nil {
		if id, ok := tx.ID(schema.NewRef(t.Name, values...)); ok {
			return []uint64{id}, true
		}
		return nil, true
	}
	for _, header := range t.Searched {
		value, given := filter[header]
		if !given {
			continue
		}
		var ids []uint64
		prefix := searchPrefix(t.Name, header, value)
		c := tx.bucket(searchBucket).Cursor()
		for k, _ := c.Seek(prefix); len(k) == len(prefix)+idSize && bytes.HasPrefix(k, prefix); k, _ = c.Next() {
			ids = append(ids, binary.BigEndian.Uint64(k[len(prefix):]))
		}
		return ids, true
	}
	return nil, false
}

// indexValues returns the whole index if filter gives it. An omitted provenance means any, not the default.
func indexValues(t *schema.Type, filter map[string]string) []string {
	var values []string
	for _, header := range t.Index {
		value, given := filter[header]
		if !given {
			return nil
		}
		values = append(values, value)
	}
	return values
}

// ID returns the number by which Scan and Reread know a stored assertion.
func (tx *Tx) ID(ref schema.Ref) (uint64, bool) {
	v := tx.bucket(primaryBucket).Get(primaryKey(ref))
	if len(v) == idSize {
		return binary.BigEndian.Uint64(v), true
	}
	if v != nil {
		tx.damaged("an index entry of type %s is garbled", ref.Type)
	}
	return 0, false
}
