package policy_test

import (
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/policy"
)

func TestCheckNeeds(t *testing.T) {
	file := func(name string, kind policy.FileKind, reason policy.Reason, needs ...string) policy.CheckedFile {
		f := policy.CheckedFile{File: name + ".file", FileAnswer: &policy.FileAnswer{Kind: kind, Snap: policy.Snap{Name: name}}}
		f.OK, f.Reason = reason == policy.Verified, reason
		for _, need := range needs {
			f.Needs = append(f.Needs, policy.Need{Name: need})
		}
		return f
	}
	snap := func(name string, needs ...string) policy.CheckedFile {
		return file(name, policy.SnapFile, policy.Verified, needs...)
	}
	for name, c := range map[string]struct {
		files   []policy.CheckedFile
		want    policy.Reason
		missing string
	}{
		"all there":        {[]policy.CheckedFile{snap("app", "core22"), snap("core22")}, policy.NeedsMet, ""},
		"core for core16":  {[]policy.CheckedFile{snap("app", "core16"), snap("core")}, policy.NeedsMet, ""},
		"a provider's own": {[]policy.CheckedFile{snap("app", "themes", "snapd"), snap("themes", "snapd", "bare")}, policy.NeedMissing, "bare snapd"},
		"not verified":     {[]policy.CheckedFile{snap("app", "core22"), file("core22", policy.SnapFile, policy.WrongSize)}, policy.WrongSize, "core22"},
		"only a component": {[]policy.CheckedFile{snap("app", "core22"), file("core22", policy.ComponentFile, policy.Verified)}, policy.NeedMissing, "core22"},
	} {
		if a := policy.CheckNeeds(c.files); a.Reason != c.want || a.OK != (c.want == policy.NeedsMet) || strings.Join(a.Missing, " ") != c.missing {
			t.Errorf("%s: got %+v, missing %v", name, a.Outcome, a.Missing)
		}
	}
}
