package keyring

import (
	"slices"
	"testing"
)

func TestParseListing(t *testing.T) {
	got := parseListing(`sec:u:4096:1:AA:1451606400:::u:::scESC:::+:::23::0:
fpr:::::::::PRIMARY:
grp:::::::::GRIP:
uid:u::::1::HASH::first::::::::::0:
uid:u::::1::HASH::a\x3ab::::::::::0:
ssb:u:4096:1:BB:1451606400::::::s:::+:::23:
fpr:::::::::SUBKEY:
sec:u:255:22:CC:1:::u:::scSC:::+::ed25519:::0:
fpr:::::::::CURVE:
uid:u::::1::HASH::curve::::::::::0:
`)
	if want := []gnupgKey{{"a:b", "PRIMARY"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
