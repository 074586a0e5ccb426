package media

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// Medium is a place to look.
type Medium struct {
	Path string
	// Device means that Path is a block device, and not a directory.
	Device bool
}

// Found is what came of looking at a medium.
type Found struct {
	Files []File
	// Warnings are about the medium itself, and may explain why there is no file. Each starts with its path.
	Warnings []string
}

// Search returns what the medium has to import; no files if it has none of that
// name, or no filesystem of ours. It gives up on a medium that does not answer.
func (m Medium) Search() Found {
	done := make(chan Found, 1)
	go func() {
		if m.Device {
			done <- readDevice(m.Path)
		} else {
			done <- Found{Files: search(m.Path, strings.TrimSuffix(m.Path, "/")+"/")}
		}
	}()
	select {
	case found := <-done:
		return found
	case <-time.After(limits.MediumTimeout):
		return Found{Files: skipped(m.Path, fault.Refuse(fault.Unreadable, "it did not answer within %v", limits.MediumTimeout).Next("plug it in again, or try another"))}
	}
}

// kernel says where the kernel describes its disks and mounts.
type kernel struct{ sys, mountinfo string }

// The mounts are the calling thread's, because other threads may be in namespaces of their own.
func thisKernel() kernel { return kernel{sys: "/sys", mountinfo: "/proc/thread-self/mountinfo"} }

// Present returns the media that are mounted, and the other removable, USB or SD disks with all their partitions.
func Present() []Medium { return thisKernel().present() }

func (k kernel) present() []Medium {
	var media []Medium
	seen := map[[2]string]bool{}
	for _, m := range k.mounts() {
		if place := [2]string{m.device, m.root}; m.isMedium() && !seen[place] && m.reachable() {
			seen[place] = true
			media = append(media, Medium{Path: m.point})
		}
	}
	disks, _ := filepath.Glob(filepath.Join(k.sys, "block", "*")) // the pattern is sound
	for _, disk := range disks {
		if !removable(disk) {
			continue
		}
		for _, dir := range append([]string{disk}, partitions(disk)...) {
			if !seen[[2]string{attribute(dir, "dev"), "/"}] {
				media = append(media, deviceAt(dir))
			}
		}
	}
	return media
}

// WithPartitions returns a block device and, if it is a whole disk, its partitions.
func WithPartitions(device string) []Medium {
	media := []Medium{{Path: device, Device: true}}
	if number, err := deviceNumber(device); err == nil {
		for _, dir := range partitions(filepath.Join(thisKernel().sys, "dev/block", number)) {
			media = append(media, deviceAt(dir))
		}
	}
	return media
}

// removable goes by the bus too, because USB disks, SD cards and many sticks claim to be fixed. An empty drive has no size.
func removable(disk string) bool {
	path, _ := filepath.EvalSymlinks(disk)
	return attribute(disk, "size") != "0" &&
		(attribute(disk, "removable") == "1" || strings.Contains(path, "/usb") || attribute(disk, "device/type") == "SD")
}

func partitions(disk string) []string {
	entries, _ := os.ReadDir(disk) // a disk that has gone has none
	var dirs []string
	for _, entry := range entries {
		if dir := filepath.Join(disk, entry.Name()); entry.IsDir() && attribute(dir, "partition") != "" {
			dirs = append(dirs, dir)
		}
	}
	number := func(dir string) int {
		n, _ := strconv.Atoi(attribute(dir, "partition"))
		return n
	}
	slices.SortFunc(dirs, func(a, b string) int { return number(a) - number(b) })
	return dirs
}

func deviceAt(dir string) Medium {
	return Medium{Path: "/dev/" + strings.ReplaceAll(filepath.Base(dir), "!", "/"), Device: true}
}

// attribute reads a file of sysfs; "" if there is none.
func attribute(dir, name string) string {
	text, _ := os.ReadFile(filepath.Join(dir, name))
	return strings.TrimSpace(string(text))
}
