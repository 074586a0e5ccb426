// Package memory tells how much more memory this process can really have, so that work which would
// not fit is refused at once rather than killed halfway. Start with Room.
package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/metrics"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
)

// Room returns how many more bytes the heap can take: the least of what the machine and each enclosing cgroup have left.
func Room() int64 {
	root := os.DirFS("/")
	free := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(free)
	return min(machineRoom(root), cgroupRoom(root)) + int64(free[0].Value.Uint64())
}

// Refusal reports that input of this size needs more memory than there is room for.
func Refusal(size, need, room int64) *fault.Error {
	const mb = 1e6
	return fault.Refuse(fault.TooLarge, "it is too large for this device's memory: its %.1f MB need about %d MB, and %d MB are left",
		float64(size)/mb, need/mb, max(room, 0)/mb).
		With("needed", strconv.FormatInt(need, 10)).With("available", strconv.FormatInt(max(room, 0), 10)).
		Next("split it into smaller batches, with the accounts and keys in the first")
}

func machineRoom(root fs.FS) int64 {
	if kib, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
		return kib << 10
	}
	// A sandbox may hide that file. This call does not tell how much of the cache can be dropped, so guess.
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return math.MaxInt64 / 2
	}
	return int64(max(info.Freeram+info.Bufferram, info.Totalram/2)) * int64(info.Unit)
}

// controller names the files of one version of cgroups.
type controller struct {
	mount, usage string
	limits       []string
	// cache is what the kernel drops before it kills.
	cache []string
}

var (
	unified = controller{"sys/fs/cgroup", "memory.current", []string{"memory.max", "memory.high"}, []string{"inactive_file ", "active_file "}}
	legacy  = controller{"sys/fs/cgroup/memory", "memory.usage_in_bytes", []string{"memory.limit_in_bytes"}, []string{"total_inactive_file ", "total_active_file "}}
)

func cgroupRoom(root fs.FS) int64 {
	room := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it, no limit is known
	for line := range strings.Lines(string(groups)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		switch names, group, _ := strings.Cut(rest, ":"); {
		case names == "":
			room = min(room, unified.room(root, group))
		case strings.Contains(","+names+",", ",memory,"):
			room = min(room, legacy.room(root, group))
		}
	}
	return room
}

func (c controller) room(root fs.FS, group string) int64 {
	room := int64(math.MaxInt64)
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		dir := path.Join(c.mount, group)
		for _, name := range c.limits {
			if limit, set := number(root, dir+"/"+name, ""); set {
				room = min(room, limit-c.used(root, dir))
			}
		}
		if group == "/" {
			return room
		}
	}
}

func (c controller) used(root fs.FS, dir string) int64 {
	used, _ := number(root, dir+"/"+c.usage, "")
	for _, name := range c.cache {
		cached, _ := number(root, dir+"/memory.stat", name)
		used -= cached
	}
	return max(used, 0)
}

// number reads the number that follows label at the start of a line.
func number(root fs.FS, file, label string) (int64, bool) {
	text, _ := fs.ReadFile(root, file) // one that is missing has no number
	for line := range strings.Lines(string(text)) {
		if rest, found := strings.CutPrefix(line, label); found {
			digits, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(digits, 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}
