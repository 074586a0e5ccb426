package tests

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestStoreDropInOnlyAddsItsFlag(t *testing.T) {
	command := func(file string) string {
		text, err := os.ReadFile("../data/" + file)
		check(t, err)
		return string(regexp.MustCompile("(?m)^ExecStart=.+$").Find(text))
	}
	before, after, found := strings.Cut(command("drop-ins/store.conf"), " --store-from-env")
	if want := command("systemd/assertd.service"); !found || before+after != want {
		t.Errorf("apart from --store-from-env, store.conf has\n%s\nwant\n%s", before+after, want)
	}
}
