package media

import (
	"maps"
	"strings"
	"testing"
)

type marks = map[int]string

func headWith(t *testing.T, layers ...marks) *head {
	t.Helper()
	all, disk := marks{}, make([]byte, 33<<10)
	for _, layer := range layers {
		maps.Copy(all, layer)
	}
	for offset, mark := range all {
		copy(disk[offset:], mark)
	}
	h, err := readHead(strings.NewReader(string(disk)))
	must(t, err)
	return h
}

func TestFilesystemsByTheirMarks(t *testing.T) {
	for want, disk := range map[string]marks{
		"ext4": {1080: "\x53\xef"}, "exfat": {3: "EXFAT   "}, "vfat": {82: "FAT32   "}, "iso9660": {32769: "CD001"}, "": {3: "NTFS    "},
	} {
		if got := headWith(t, disk).filesystems(); strings.Join(got, " ") != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestFATWithoutATypeLabel(t *testing.T) {
	blank := marks{0: "\xeb\x3c\x90", 0x0b: "\x00\x02", 0x0d: "\x04", 0x0e: "\x01\x00", 0x10: "\x02", 0x15: "\xf8", 0x36: "        ", 0x1fe: "\x55\xaa"}
	for name, c := range map[string]struct {
		change marks
		want   bool
	}{
		"spaces":               {nil, true},
		"no jump":              {marks{0: "\x00\x00\x00"}, true},
		"large sectors":        {marks{0x0b: "\x00\x10"}, true},
		"a floppy":             {marks{0x15: "\xf0"}, true},
		"DOS's own label":      {marks{0x36: "MSDOS5.0", 0x1fe: "\x00\x00"}, true},
		"an entry for itself":  {marks{0x1be: "\x80", 0x1ca: "\x00\x20"}, true},
		"no signature":         {marks{0x1fe: "\x00\x00"}, false},
		"odd sector size":      {marks{0x0b: "\x00\x03"}, false},
		"small sectors":        {marks{0x0b: "\x00\x01"}, false},
		"odd cluster size":     {marks{0x0d: "\x03"}, false},
		"no reserved sector":   {marks{0x0e: "\x00\x00"}, false},
		"no table, as in NTFS": {marks{0x10: "\x00"}, false},
		"unknown media":        {marks{0x15: "\x01"}, false},
		"HPFS":                 {marks{0x36: "HPFS    "}, false},
		"BitLocker":            {marks{3: "-FVE-FS-"}, false},
		"partitioned since":    {marks{0x1c6: "\x00\x08", 0x1ca: "\x00\x20"}, false},
	} {
		if got := headWith(t, blank, c.change).isFAT(); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestJournalPending(t *testing.T) {
	ext, clean, pulled := marks{0x438: "\x53\xef"}, marks{0x460: "\xc2\x02"}, marks{0x460: "\xc6\x02"}
	if headWith(t, ext, clean).journalPending() || headWith(t, pulled).journalPending() || !headWith(t, ext, pulled).journalPending() {
		t.Error("only an ext filesystem that needs recovery has a pending journal")
	}
}
