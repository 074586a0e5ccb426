package boltfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/assertd/assertd/internal/fault"
)

// Setting reads a named value that Set stored, and reports whether there is one.
func Setting[T any](tx *Tx, name string) (value T, found bool) {
	cell := tx.pending[name]
	if cell == nil {
		cell = tx.bucket(settingsBucket).Get([]byte(name))
	}
	if cell == nil {
		return value, false
	}
	if named, text, ok := openSetting(cell); !ok || named != name || json.Unmarshal(text, &value) != nil {
		tx.damaged("the setting %q fails its checksum", name)
		return value, false
	}
	return value, true
}

// Set stores a small named value as JSON. The name and the JSON are part of the storage format.
func Set[T any](tx *Tx, name string, value T) {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err) // only a type that JSON cannot hold
	}
	payload := slices.Concat([]byte(name), []byte{0}, text)
	if len(payload) > maxPayload {
		// It could not be read back.
		tx.err = cmp.Or(tx.err, fault.Refuse(fault.TooLarge, "%s would be over %d bytes, so nothing was stored", settingWords(name), maxPayload).Next("remove some of what it lists"))
		return
	}
	if tx.pending == nil {
		tx.pending = map[string][]byte{}
	}
	tx.pending[name], tx.changed = append(label{stamp: tx.stamp()}.seal(settingMarker, payload), payload...), true
}

// flushSettings writes in key order, for the reason that putSorted does: there is a mark for each record forgotten.
func (tx *Tx) flushSettings() {
	b := tx.bucket(settingsBucket)
	for _, name := range slices.Sorted(maps.Keys(tx.pending)) {
		if old := b.Get([]byte(name)); old != nil {
			tx.delta.Settings -= settingHash(name, old)
		}
		tx.delta.Settings += settingHash(name, tx.pending[name])
		tx.wrote(b.Put([]byte(name), tx.pending[name]))
	}
	clear(tx.pending)
}

func openSetting(cell []byte) (name string, text []byte, ok bool) {
	if len(cell) < labelSize {
		return "", nil, false
	}
	if _, ok = unseal(cell[:labelSize], settingMarker, cell[labelSize:]); !ok {
		return "", nil, false
	}
	named, text, ok := bytes.Cut(cell[labelSize:], []byte{0})
	return string(named), text, ok
}

func (tx *Tx) stamp() uint64 { return uint64(tx.bolt.ID()) }
