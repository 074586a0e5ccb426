package media

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
)

// mountPoint is hidden only from the thread that mounts. Unlike a temporary directory, it is always there and leaves no litter.
const mountPoint = "/proc"

// readDevice reads a block device where it is mounted already, or else mounts it.
func readDevice(device string) []File {
	number, err := deviceNumber(device)
	if err != nil {
		return cannotMount(device, err)
	}
	// A desktop, or another run that has the whole disk, can be mounting it at the same moment.
	const tries, pause = 10, 200 * time.Millisecond
	for range tries {
		if point := thisKernel().mountPoint(number); point != "" {
			return search(point, device+":")
		}
		var files []File
		if files, err = mountAndSearch(device); err == nil {
			return files
		} else if !errors.Is(err, unix.EBUSY) {
			break
		}
		time.Sleep(pause)
	}
	return cannotMount(device, err)
}

func deviceNumber(device string) (string, error) {
	var stat unix.Stat_t
	if err := unix.Stat(device, &stat); err != nil {
		return "", err
	}
	if stat.Mode&unix.S_IFMT != unix.S_IFBLK {
		return "", unix.ENOTBLK
	}
	return fmt.Sprintf("%d:%d", unix.Major(stat.Rdev), unix.Minor(stat.Rdev)), nil
}

func cannotMount(device string, err error) []File {
	hint := "check the medium on another machine, or format it afresh"
	switch {
	case errors.Is(err, os.ErrPermission):
		hint = "run it again with sudo"
	case errors.Is(err, unix.ENOTBLK), errors.Is(err, os.ErrNotExist):
		hint = "name a block device such as /dev/sdb1, or use --dir for a directory"
	case errors.Is(err, unix.ENODEV):
		hint = "this kernel lacks that filesystem: load its module, or use another of vfat, exfat, ext4 and iso9660"
	}
	return skipped(device, fault.Refuse(CannotMount, "cannot be mounted: %v", err).Next("%s", hint))
}

func mountAndSearch(device string) (files []File, err error) {
	disk, err := os.Open(device)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer disk.Close()
	types, err := probe(disk)
	if err != nil || len(types) == 0 {
		return nil, err
	}
	err = inPrivateNamespace(func() (err error) {
		for _, fsType := range types {
			if err = mount(disk, fsType); err == nil {
				files = search(mountPoint, device+":")
				_ = unix.Unmount(mountPoint, unix.MNT_DETACH) // failing that, it goes with the namespace
				return nil
			}
			err = fmt.Errorf("as %s: %w", fsType, err)
		}
		return err
	})
	return files, err
}

// probe returns the filesystems of ours whose mark is on the disk. No other driver ever gets to see it.
func probe(disk io.ReaderAt) ([]string, error) {
	head := make([]byte, 36<<10)
	if _, err := disk.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	has := func(offset int, mark string) bool { return string(head[offset:offset+len(mark)]) == mark }
	var types []string
	if has(0x438, "\x53\xef") {
		types = append(types, "ext4")
	}
	if has(3, "EXFAT   ") {
		types = append(types, "exfat")
	}
	if has(0x36, "FAT") || has(0x52, "FAT32") {
		types = append(types, "vfat")
	}
	if has(0x8001, "CD001") {
		types = append(types, "iso9660")
	}
	return types, nil
}

// inPrivateNamespace runs fn on a thread with mounts of its own, which end with it however the process does.
func inPrivateNamespace(fn func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked, so that nothing else runs on this thread afterwards
		err := unix.Unshare(unix.CLONE_NEWNS)
		if err == nil {
			err = unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, "")
		}
		if err != nil {
			done <- fmt.Errorf("no private mount namespace: %w", err)
			return
		}
		done <- fn()
	}()
	return <-done
}

func mount(disk *os.File, fsType string) error {
	source, options := disk.Name(), ""
	if fsType == "ext4" {
		// Left to itself, a read-only ext4 replays its journal, and obeys a superblock that asks for a panic.
		options = "noload,errors=remount-ro"
		// Even so it deletes orphans and notes errors on the disk, unless the device itself is read-only.
		if loop, err := readOnlyLoop(disk); err == nil {
			defer loop.Close()
			source = loop.Name()
		}
	}
	return unix.Mount(source, mountPoint, fsType, unix.MS_RDONLY|unix.MS_NOSUID|unix.MS_NODEV|unix.MS_NOEXEC, options)
}

// readOnlyLoop returns a device that shows disk and takes no writes. It goes away once closed and unmounted.
func readOnlyLoop(disk *os.File) (*os.File, error) {
	control, err := os.Open("/dev/loop-control")
	if err != nil {
		return nil, err
	}
	defer control.Close()
	config := unix.LoopConfig{Fd: uint32(disk.Fd()), Info: unix.LoopInfo64{Flags: unix.LO_FLAGS_READ_ONLY | unix.LO_FLAGS_AUTOCLEAR}}
	for tries := 10; ; tries-- {
		free, err := unix.IoctlRetInt(int(control.Fd()), unix.LOOP_CTL_GET_FREE)
		if err != nil {
			return nil, err
		}
		loop, err := os.Open(fmt.Sprintf("/dev/loop%d", free))
		if err != nil {
			return nil, err
		}
		if err = unix.IoctlLoopConfigure(int(loop.Fd()), &config); err == nil {
			return loop, nil
		}
		loop.Close()
		if !errors.Is(err, unix.EBUSY) || tries == 0 { // busy means that somebody else was quicker
			return nil, err
		}
	}
}
