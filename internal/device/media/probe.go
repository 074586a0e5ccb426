package media

import (
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
)

// head is the start of a disk, as far as the last mark that is looked for.
type head [36 << 10]byte

func readHead(disk io.ReaderAt) (*head, error) {
	h := new(head)
	if _, err := disk.ReadAt(h[:], 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return h, nil
}

func (h *head) has(offset int, mark string) bool { return string(h[offset:offset+len(mark)]) == mark }
func (h *head) short(offset int) uint16          { return binary.LittleEndian.Uint16(h[offset:]) }
func (h *head) long(offset int) uint32           { return binary.LittleEndian.Uint32(h[offset:]) }

// filesystems returns those of ours whose mark is on the disk. No other driver ever gets to see it.
func (h *head) filesystems() []string {
	var types []string
	if h.isExt() {
		types = append(types, "ext4")
	}
	if h.has(3, "EXFAT   ") {
		types = append(types, "exfat")
	}
	if h.isFAT() {
		types = append(types, "vfat")
	}
	if h.has(0x8001, "CD001") {
		types = append(types, "iso9660")
	}
	return types
}

func (h *head) isExt() bool { return h.has(0x438, "\x53\xef") }

// journalPending reports whether an ext filesystem has changes that may be in its journal alone.
func (h *head) journalPending() bool {
	const incompatibleFeatures, needsRecovery = 0x460, 0x4
	return h.isExt() && h.long(incompatibleFeatures)&needsRecovery != 0
}

// isFAT goes by the boot sector's numbers where the type label does not tell. That label is
// only a comment, and cameras and some formatters leave it blank.
func (h *head) isFAT() bool {
	switch {
	case h.has(0x36, "FAT") || h.has(0x52, "FAT32"):
		return true
	case h.has(0x36, "MSDOS") || h.has(0x52, "MSWIN"):
		return h.hasFATGeometry()
	case h.has(0x36, "JFS     ") || h.has(0x36, "HPFS    ") || h.has(3, "-FVE-FS-"): // these and BitLocker imitate FAT
		return false
	}
	return h.has(0x1fe, "\x55\xaa") && h.hasFATGeometry() && !h.hasPartition()
}

func (h *head) hasFATGeometry() bool {
	sectorSize, clusterSectors, reserved, tables, media := h.short(0x0b), h[0x0d], h.short(0x0e), h[0x10], h[0x15]
	return bits.OnesCount16(sectorSize) == 1 && sectorSize >= 512 && sectorSize <= 4096 &&
		bits.OnesCount8(clusterSectors) == 1 && reserved > 0 && tables > 0 && (media >= 0xf8 || media == 0xf0)
}

// hasPartition tells a partition table that was written over an old boot sector, whose numbers remain.
func (h *head) hasPartition() bool {
	const entry = 0x1be
	bootFlag, first, size := h[entry], h.long(entry+8), h.long(entry+12)
	return bootFlag&0x7f == 0 && first != 0 && size != 0
}
