package boltfile

import (
	"encoding/binary"
	"hash/crc32"
	"time"
)

// A label describes the bytes that follow it in the file. A record's label is
// its bbolt key and the assertion its value, so a batch is not copied again on
// the way to disk. A setting has the label at the front of its value.
//
// Each label ends in a marker that UTF-8 text cannot contain, by which Salvage
// finds it without bbolt's help.
type label struct {
	id     uint64 // kept across revisions of a record; the indexes point to it
	stamp  uint64 // the transaction that wrote it
	stored time.Time
}

const (
	idSize = 8

	stampAt, secondsAt, nanosAt, lengthAt, checksumAt, markerAt = 8, 16, 24, 28, 32, 36

	labelSize = 40

	markerPrefix  = "\xff\xfeA"
	recordMarker  = markerPrefix + "R"
	settingMarker = markerPrefix + "S"

	// maxPayload exceeds any assertion, and keeps a garbled length from being followed.
	maxPayload = 4 << 20
)

func idKey(id uint64) []byte { return binary.BigEndian.AppendUint64(nil, id) }

func (l label) seal(marker string, payload []byte) []byte {
	b := make([]byte, 0, labelSize)
	b = binary.BigEndian.AppendUint64(b, l.id)
	b = binary.BigEndian.AppendUint64(b, l.stamp)
	b = binary.BigEndian.AppendUint64(b, uint64(l.stored.Unix()))
	b = binary.BigEndian.AppendUint32(b, uint32(l.stored.Nanosecond()))
	b = binary.BigEndian.AppendUint32(b, uint32(len(payload)))
	b = binary.BigEndian.AppendUint32(b, checksum(b, payload))
	return append(b, marker...)
}

// unseal reads a label, and reports whether it and its payload are as they were written.
func unseal(b []byte, marker string, payload []byte) (label, bool) {
	if len(b) != labelSize || string(b[markerAt:]) != marker ||
		len(payload) > maxPayload || uint32(len(payload)) != binary.BigEndian.Uint32(b[lengthAt:]) ||
		checksum(b[:checksumAt], payload) != binary.BigEndian.Uint32(b[checksumAt:]) {
		return label{}, false
	}
	return label{
		id:     binary.BigEndian.Uint64(b),
		stamp:  binary.BigEndian.Uint64(b[stampAt:]),
		stored: time.Unix(int64(binary.BigEndian.Uint64(b[secondsAt:])), int64(binary.BigEndian.Uint32(b[nanosAt:]))).UTC(),
	}, true
}

// intact reports whether b is a label of either sort and its payload, as they were written.
func intact(b []byte) bool {
	_, record := unseal(b[:labelSize], recordMarker, b[labelSize:])
	_, setting := unseal(b[:labelSize], settingMarker, b[labelSize:])
	return record || setting
}

func checksum(fields, payload []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(fields), crc32.IEEETable, payload)
}
