package version

import (
	"runtime/debug"
	"testing"
)

func TestCommitOfAPlainGoBuild(t *testing.T) {
	revision := debug.BuildSetting{Key: "vcs.revision", Value: "0123456789abcdef0123456789abcdef01234567"}
	modified := func(value string) debug.BuildSetting { return debug.BuildSetting{Key: "vcs.modified", Value: value} }
	for want, settings := range map[string][]debug.BuildSetting{
		"0123456789ab":          {revision, modified("false")},
		"0123456789ab-modified": {modified("true"), revision},
		"":                      {modified("true")}, // a repository with no commit yet
	} {
		if got := stampedByGo(settings); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
