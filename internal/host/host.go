// Package host describes the machine in the words that snaps use. Start with ReadRelease.
package host

import (
	"os"
	"runtime"
	"strings"

	"golang.org/x/sys/unix"
)

// Release is what os-release says.
type Release struct {
	ID        string `json:"id"`
	VersionID string `json:"version-id,omitempty"`
	VariantID string `json:"variant-id,omitempty"`
}

// Classic reports whether this is anything but Ubuntu Core.
func (r Release) Classic() bool { return r.ID != "ubuntu-core" }

// ReadRelease reads os-release. Without one, the id is "linux", as its manual says.
func ReadRelease() Release {
	text, err := os.ReadFile("/etc/os-release")
	if err != nil {
		text, _ = os.ReadFile("/usr/lib/os-release")
	}
	return parseRelease(string(text))
}

func parseRelease(text string) Release {
	r := Release{ID: "linux"}
	fields := map[string]*string{"ID": &r.ID, "VERSION_ID": &r.VersionID, "VARIANT_ID": &r.VariantID}
	for line := range strings.Lines(text) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		if field := fields[name]; field != nil {
			*field = strings.Trim(value, `"'`)
		}
	}
	return r
}

// Kernel returns the running kernel's release, or "" if it cannot be told.
func Kernel() string {
	var name unix.Utsname
	if unix.Uname(&name) != nil {
		return ""
	}
	return unix.ByteSliceToString(name.Release[:])
}

// Architecture returns Debian's name for the processor that this binary was built for.
func Architecture() string {
	switch runtime.GOARCH {
	case "arm":
		return "armhf"
	case "386":
		return "i386"
	case "ppc64le":
		return "ppc64el"
	}
	return runtime.GOARCH
}
