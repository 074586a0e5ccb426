package database

import (
	"maps"
	"slices"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// Selector picks the assertions of a type whose headers have the values in Filter.
type Selector struct {
	Type   *schema.Type
	Filter map[string]string
}

func (s Selector) String() string {
	text := s.Type.Name
	for _, header := range slices.Sorted(maps.Keys(s.Filter)) {
		text += " " + header + "=" + s.Filter[header]
	}
	return text
}

func (s Selector) noMatch() *fault.Error {
	return fault.Missing(fault.NotFound, "nothing matches %v", s).Next("see what is stored: assertd known %s", s.Type.Name)
}

// eachMatch offers the matches one at a time, built-in ones first, and counts them.
func (d *DB) eachMatch(tx *boltfile.Tx, s Selector, fn func(*schema.Doc)) (count int) {
	for _, doc := range d.config.Roots.Find(s.Type, s.Filter) {
		count++
		fn(doc)
	}
	tx.Scan(s.Type, s.Filter, func(_ uint64, raw []byte) {
		// A record that passes its checksum and cannot be read is for audit to report.
		if doc, err := schema.LoadBytes(slices.Clone(raw)); err == nil && d.config.Roots.Get(doc.Ref) == nil {
			count++
			fn(doc)
		}
	})
	return count
}
