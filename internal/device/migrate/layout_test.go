package migrate_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/device/migrate"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func TestAnyFolderThatAPersonMightName(t *testing.T) {
	// Each file has an account of its own, so the count says which were read.
	r := newRig(t)
	for i, name := range []string{
		"snapd/assertions/asserts-v0/account/a/active", "snapd/assertions/asserts-v0/account/b/active.1", "snapd/assertions/asserts-v0/model/16/a/b/active",
		"snapd/save/device/asserts-v0/serial/a/b/c/active", "copy/account/a/active",
		"snapd/seed/assertions/model", "snapd/seed/assertions/hello_1.assert", "snapd/seed/assertions/generic.account-key",
		"image/seed/systems/one/model", "image/seed/systems/one/assertions/snaps", "image/seed/systems/one/extra.assert", "image/seed/systems/one/auto-import.assert",
		"image/seed/systems/two/model", "downloads/model", "downloads/hello_1.assert", "downloads/old/hello_0.assert",
	} {
		r.write(filepath.Join(r.dir, name), testca.Root().NewAccount("id-"+string(rune('a'+i))).Bytes())
	}
	for name, text := range map[string]string{
		"snapd/state.json": "{}", "snapd/assertions/private-keys-v1/key": "AcX", "snapd/seed/snaps/hello_1.snap": "hsqs",
		"snapd/seed/seed.yaml": "snaps:\n  - name: hello\n    file: hello_1.snap\n", "snapd/seed/assertions/README": "Text.",
		"image/seed/systems/one/grubenv": "# GRUB Environment Block\n", "downloads/hello_1.snap": "hsqs", "downloads/empty": "",
	} {
		r.write(filepath.Join(r.dir, name), []byte(text))
	}
	r.must(os.Symlink("snapd/seed/assertions", filepath.Join(r.dir, "link")))

	const readme = "not-an-assertion"
	for dir, c := range map[string]struct {
		read    int
		notRead string
		left    []fault.Kind
	}{
		"snapd":                                 {3, "assertions/private-keys-v1/ save/ seed/", nil},
		"snapd/assertions":                      {3, "private-keys-v1/", nil},
		"snapd/assertions/asserts-v0":           {3, "", nil},
		"snapd/assertions/asserts-v0/account":   {2, "", nil},
		"snapd/assertions/asserts-v0/account/b": {1, "", nil},
		"snapd/save":                            {1, "", nil},
		"snapd/save/device":                     {1, "", nil},
		"copy":                                  {1, "", nil},
		"snapd/seed":                            {3, "seed.yaml snaps/", []fault.Kind{readme}},
		"snapd/seed/assertions":                 {3, "", []fault.Kind{readme}},
		"link":                                  {3, "", []fault.Kind{readme}},
		"image":                                 {4, "seed/systems/one/grubenv", []fault.Kind{migrate.Stray}},
		"image/seed":                            {4, "systems/one/grubenv", []fault.Kind{migrate.Stray}},
		"image/seed/systems":                    {4, "one/grubenv", []fault.Kind{migrate.Stray}},
		"image/seed/systems/one":                {3, "grubenv", []fault.Kind{migrate.Stray}},
		"image/seed/systems/one/assertions":     {1, "", nil},
		"downloads":                             {2, "empty hello_1.snap old/", nil},
	} {
		t.Run(dir, func(t *testing.T) {
			got := rig{t, filepath.Join(r.dir, dir), r.db}.migrate(c.left...)
			if got.Added+got.Unchanged != c.read || strings.Join(got.NotRead, " ") != c.notRead {
				t.Errorf("read %d, and not %q", got.Added+got.Unchanged, got.NotRead)
			}
		})
	}
	for _, dir := range []string{"snapd/seed/snaps", "snapd/assertions/private-keys-v1"} {
		if _, err := migrate.Read(filepath.Join(r.dir, dir)); !fault.Is(err, migrate.NotSnapd) {
			t.Errorf("%s: %v", dir, err)
		}
	}
}
