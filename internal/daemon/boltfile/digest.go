package boltfile

import (
	"crypto/sha256"
	"encoding/binary"
)

const digestSetting = "digest"

// contentDigest stands for everything in the file. Each part is the sum of a hash of its entries,
// so a transaction keeps it up to date at the cost of what it changes. It is proof against
// accidents only: whoever can write the file can write the digest.
type contentDigest struct {
	Records  uint64 `json:"records"`
	Settings uint64 `json:"settings"` // all but the digest itself
	Indexes  uint64 `json:"indexes"`
}

// entryHash hashes a type and the label of a record, a name and the label of a setting, or the
// name of an index and a key and its value. A label stands for what follows it, whose checksum it holds.
func entryHash(name string, key, value []byte) uint64 {
	b := append(append(make([]byte, 0, 128), name...), 0, byte(len(key)))
	sum := sha256.Sum256(append(append(b, key...), value...))
	return binary.BigEndian.Uint64(sum[:])
}

func settingHash(name string, cell []byte) uint64 {
	if name == digestSetting {
		return 0
	}
	return entryHash(name, cell[:min(len(cell), labelSize)], nil)
}

// writeDigest ends a transaction that has changed something.
func (tx *Tx) writeDigest() {
	tx.flushSettings()
	d, _ := Setting[contentDigest](tx, digestSetting)
	Set(tx, digestSetting, contentDigest{d.Records + tx.delta.Records, d.Settings + tx.delta.Settings, d.Indexes + tx.delta.Indexes})
	tx.flushSettings()
}
