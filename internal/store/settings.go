package store

import (
	"bytes"
	"encoding/json"
	"slices"
)

// Setting reads a named value that Set stored, and reports whether there is one.
func Setting[T any](tx *Tx, name string) (value T, found bool) {
	cell := tx.bucket(settingsBucket).Get([]byte(name))
	if cell == nil {
		return value, false
	}
	if _, named, text, ok := openSetting(cell); !ok || named != name || json.Unmarshal(text, &value) != nil {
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
	cell := append(label{stamp: tx.stamp()}.seal(settingMarker, payload), payload...)
	tx.wrote(tx.bucket(settingsBucket).Put([]byte(name), cell))
}

func openSetting(cell []byte) (l label, name string, text []byte, ok bool) {
	if len(cell) < labelSize {
		return label{}, "", nil, false
	}
	if l, ok = unseal(cell[:labelSize], settingMarker, cell[labelSize:]); !ok {
		return label{}, "", nil, false
	}
	named, text, ok := bytes.Cut(cell[labelSize:], []byte{0})
	return l, string(named), text, ok
}

func (tx *Tx) stamp() uint64 { return uint64(tx.bolt.ID()) }
