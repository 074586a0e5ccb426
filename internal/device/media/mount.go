package media

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"time"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
)

// mountPoint is hidden only from the thread that mounts. Unlike a temporary directory, it is always there and leaves no litter.
const mountPoint = "/proc"

// readDevice reads a block device where it is mounted already, or else mounts it.
func readDevice(device string) Found {
	number, err := deviceNumber(device)
	if err != nil {
		return Found{Files: cannotMount(device, err)}
	}
	// Where there is no loop device, another program can be mounting the disk itself at the same moment.
	const tries, pause = 10, 200 * time.Millisecond
	var found Found
	for range tries {
		if point := thisKernel().mountPoint(number); point != "" {
			return Found{Files: search(point, device+":")}
		}
		if found, err = mountAndSearch(device); err == nil {
			return found
		} else if !errors.Is(err, unix.EBUSY) {
			break
		}
		time.Sleep(pause)
	}
	found.Files = cannotMount(device, err)
	return found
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

func mountAndSearch(device string) (found Found, err error) {
	disk, err := os.Open(device)
	if err != nil {
		return found, errors.Unwrap(err)
	}
	defer disk.Close()
	start, err := readHead(disk)
	if err != nil {
		return found, err
	}
	types := start.filesystems()
	if len(types) == 0 {
		return found, nil
	}
	if start.journalPending() {
		found.Warnings = []string{device + ": it was not unmounted, and what was last written to it may still be in its ext4 journal, which is not read; " +
			"if " + FileName + " is missing or old, mount the medium on another machine and unmount it there"}
	}
	// Mounting the disk itself would make it busy for every other program. And
	// even a read-only ext4 deletes orphans and notes errors, unless its device takes no writes.
	source := device
	if loop, err := readOnlyLoop(disk); err == nil {
		defer loop.Close()
		source = loop.Name()
	}
	err = inPrivateNamespace(func() (err error) {
		for _, fsType := range types {
			if err = mount(source, fsType); err == nil {
				found.Files = search(mountPoint, device+":")
				_ = unix.Unmount(mountPoint, unix.MNT_DETACH) // failing that, it goes with the namespace
				return nil
			}
			err = fmt.Errorf("as %s: %w", fsType, err)
		}
		return err
	})
	return found, err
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

func mount(source, fsType string) error {
	options := ""
	if fsType == "ext4" {
		// Left to itself, a read-only ext4 replays its journal, and obeys a superblock that asks for a panic.
		options = "noload,errors=remount-ro"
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
