package media

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestPresent(t *testing.T) {
	top := t.TempDir()
	write := func(path, text string) {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(top, path)), 0o755))
		must(t, os.WriteFile(filepath.Join(top, path), []byte(text+"\n"), 0o644))
	}
	must(t, os.MkdirAll(top+"/sys/block", 0o755))
	for disk, attributes := range map[string]string{
		"ata/sda":     "removable=0 sda1/partition=1",
		"usb1/sdb":    "removable=0 sdb10/partition=10 sdb2/partition=2 sdb3/partition=3 sdb3/dev=8:19 queue/depth=1",
		"usb1/sdc":    "removable=1 size=0",
		"ata/sr0":     "removable=1",
		"mmc/mmcblk0": "removable=0 device/type=MMC",
		"mmc/mmcblk1": "removable=0 device/type=SD",
	} {
		for pair := range strings.FieldsSeq("size=2048 " + attributes) {
			name, value, _ := strings.Cut(pair, "=")
			write("sys/devices/"+disk+"/"+name, value)
		}
		must(t, os.Symlink("../devices/"+disk, top+"/sys/block/"+filepath.Base(disk)))
	}
	for _, dir := range []string{"my stick", "again", "image", "fuse", "memory", "covered"} {
		write(dir+"/file", "")
	}
	write("mountinfo", strings.ReplaceAll(`1 0 8:19 / TOP/my\040stick rw shared:1 - vfat /dev/sdb3 rw
2 0 8:19 / TOP/again rw - vfat /dev/sdb3 rw
3 0 7:0 / TOP/image rw - ext4 /dev/loop0 rw
4 0 0:40 / TOP/fuse rw - fuse.sshfs /dev/sdz rw
5 0 0:41 / TOP/memory rw - tmpfs none rw
6 0 8:1 /etc/hosts TOP/memory/file rw - ext4 /dev/sda1 rw
7 0 8:1 / TOP/covered rw - ext4 /dev/sda1 rw
8 7 0:42 / TOP/covered rw - tmpfs none rw`, "TOP", top))

	got := kernel{sys: top + "/sys", mountinfo: top + "/mountinfo"}.present()
	want := []Medium{{top + "/my stick", false}, {"/dev/mmcblk1", true}, {"/dev/sdb", true}, {"/dev/sdb2", true}, {"/dev/sdb10", true}, {"/dev/sr0", true}}
	if !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestALinkDoesNotHideAnotherSpelling(t *testing.T) {
	dir := t.TempDir()
	must(t, os.Symlink("elsewhere", filepath.Join(dir, FileName)))
	must(t, os.WriteFile(filepath.Join(dir, "AUTO-IMPORT.ASSERT"), []byte("text"), 0o644))
	files := Medium{Path: dir}.Search().Files
	if len(files) != 2 || files[0].Skipped.Kind != NotRegular || string(files[1].Data) != "text" {
		t.Errorf("got %+v", files)
	}
}

func TestSpoolIsBounded(t *testing.T) {
	s := Spool(filepath.Join(t.TempDir(), "spool"))
	for i := range limits.SpoolFiles {
		must(t, s.Put(File{Source: fmt.Sprint(i), Data: []byte{byte(i)}}, false))
	}
	if err := s.Put(File{Data: []byte("one more")}, false); !fault.Is(err, BadSpool) {
		t.Errorf("a full spool gives %v", err)
	}
	must(t, s.Put(File{Source: "again", Data: []byte{0}}, true))
	waiting, err := s.List()
	must(t, err)
	if last := waiting[len(waiting)-1]; len(waiting) != limits.SpoolFiles || waiting[0].Source != "1" || last.Source != "again" || !last.Users {
		t.Errorf("got %+v", waiting)
	}
}
