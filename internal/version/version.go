// Package version says which release this is.
package version

import "runtime/debug"

// Number is the release. The Makefile reads it from this line for the package's version.
const Number = "0.2.0"

// commit is set by the Makefile, through the linker.
var commit string

// Commit returns the start of the commit that this program was built from, with "-modified"
// after it if the checkout had changes. It is empty for a build outside git.
func Commit() string {
	if info, ok := debug.ReadBuildInfo(); ok && commit == "" {
		return stampedByGo(info.Settings)
	}
	return commit
}

func stampedByGo(settings []debug.BuildSetting) string {
	var id, suffix string
	for _, s := range settings {
		switch {
		case s.Key == "vcs.revision":
			id = s.Value[:min(12, len(s.Value))]
		case s.Key == "vcs.modified" && s.Value == "true":
			suffix = "-modified"
		}
	}
	if id == "" {
		return ""
	}
	return id + suffix
}
