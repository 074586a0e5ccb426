package trust

import (
	"bytes"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
)

// Source is a consistent view of assertions whose signatures have been verified.
type Source interface {
	// Get returns an assertion and the time at which it was stored, or nil.
	Get(schema.Ref) (*schema.Doc, time.Time)
	Find(t *schema.Type, filter map[string]string) []*schema.Doc
	// Holds reports whether exactly these bytes are stored.
	Holds(*schema.Doc) bool
	// Remembered returns what Remember last gave for an index, even if nothing is stored there now.
	Remembered(schema.Ref) []PastRevision
}

// Memory is a Source for work without a database. The zero value is empty.
type Memory struct {
	order   []schema.Ref
	entries map[schema.Ref]memoryEntry
}

type memoryEntry struct {
	doc    *schema.Doc
	stored time.Time
}

// Put keeps doc in place of any with the same Ref.
func (m *Memory) Put(doc *schema.Doc, stored time.Time) {
	if m.entries == nil {
		m.entries = map[schema.Ref]memoryEntry{}
	}
	if _, known := m.entries[doc.Ref]; !known {
		m.order = append(m.order, doc.Ref)
	}
	m.entries[doc.Ref] = memoryEntry{doc, stored}
}

// Get implements Source.
func (m *Memory) Get(ref schema.Ref) (*schema.Doc, time.Time) {
	e := m.entries[ref]
	return e.doc, e.stored
}

// Find implements Source.
func (m *Memory) Find(t *schema.Type, filter map[string]string) []*schema.Doc {
	var found []*schema.Doc
	for _, ref := range m.order {
		if doc := m.entries[ref].doc; doc.Type == t && doc.Matches(filter) {
			found = append(found, doc)
		}
	}
	return found
}

// Holds implements Source.
func (m *Memory) Holds(doc *schema.Doc) bool {
	held, _ := m.Get(doc.Ref)
	return held != nil && bytes.Equal(held.Bytes(), doc.Bytes())
}

// Remembered implements Source. Memory keeps no history.
func (m *Memory) Remembered(schema.Ref) []PastRevision { return nil }
