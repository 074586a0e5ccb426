package media

import (
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// mounted is a line of mountinfo.
type mounted struct {
	// device is MAJOR:MINOR, and root the directory of that filesystem which shows at point.
	device, root, point, fsType, source string
}

// mounts leaves out those that a later mount hides.
func (k kernel) mounts() []mounted {
	text, _ := os.ReadFile(k.mountinfo) // without /proc, nothing is known to be mounted
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`).Replace
	var all []mounted
	for line := range strings.Lines(string(text)) {
		before, after, _ := strings.Cut(line, " - ")
		place, filesystem := strings.Split(before, " "), strings.Split(after, " ")
		if len(place) < 5 || len(filesystem) < 2 {
			continue
		}
		m := mounted{place[2], unescape(place[3]), unescape(place[4]), filesystem[0], unescape(filesystem[1])}
		all = append(slices.DeleteFunc(all, func(below mounted) bool { return below.point == m.point }), m)
	}
	return all
}

// isMedium leaves out images and FUSE, which any user may have mounted, and the partitions that snapd boots from.
func (m mounted) isMedium() bool {
	under := func(path string, prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(path, prefix) })
	}
	return under(m.source, "/dev/") && !under(m.source, "/dev/loop", "/dev/ram") && !under(m.fsType+".", "fuse.") &&
		!under(m.point+"/", "/run/mnt/", "/var/lib/snapd/seed/", "/writable/system-data/var/lib/snapd/seed/")
}

// reachable is false for a single file that is mounted, and for what the caller may not look into.
func (m mounted) reachable() bool {
	return unix.Access(m.point+"/.", unix.R_OK) == nil
}

// mountPoint returns where the top of a device's filesystem shows; "" if nowhere.
func (k kernel) mountPoint(number string) string {
	for _, m := range k.mounts() {
		if m.device == number && m.root == "/" && m.reachable() {
			return m.point
		}
	}
	return ""
}
