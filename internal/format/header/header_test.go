package header_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/testkit/costtest"
	"github.com/assertd/assertd/internal/testkit/headertest"
)

// FuzzScanners holds each hand-written scanner against the pattern that it stands for.
func FuzzScanners(f *testing.F) {
	const keyName = `(?:[a-z0-9]+-?)*[a-z](?:-?[a-z0-9])*`
	rules := map[string]header.Rule{
		`[a-z0-9A-Z]{32}|[-a-z0-9]{2,28}`:     header.AccountID,
		`[a-z0-9A-Z]{32}`:                     header.SnapID,
		keyName:                               header.KeyName,
		`[a-z0-9][-a-z0-9._]*`:                header.Username,
		`[a-z](?:-?[a-z0-9])*`:                header.Key,
		`[a-z0-9](?:-?[a-z0-9])*`:             header.Label,
		`[a-zA-Z0-9](?:-?[a-zA-Z0-9])*`:       header.MixedLabel,
		`[\r\n]*(?:[-_a-zA-Z0-9][\r\n]*){64}`: header.Digest,
	}
	patterns := map[string]*regexp.Regexp{}
	for p := range rules {
		patterns[p] = regexp.MustCompile(`^(?:` + p + `)$`)
	}
	for _, s := range []string{"", "a", "1", "12", "1-a", "a-", "-a", "a--b", "A", "a.b_c", "é", "a\n", "a b"} {
		f.Add(s)
	}
	for _, n := range []int{28, 29, 31, 32, 33, 40, 41, 63, 64, 65} {
		f.Add(strings.Repeat("a", n))
		f.Add(strings.Repeat("A", n) + "\r\n")
	}
	f.Fuzz(func(t *testing.T, s string) {
		costtest.Bound(t, len(s), func() {
			for _, rule := range rules {
				rule.Valid(s)
			}
		})
		for p, rule := range rules {
			if got := rule.Valid(s); got != patterns[p].MatchString(s) {
				t.Errorf("%q against %s: the scanner says %v", s, p, got)
			}
		}
		if got := header.SnapName.Valid(s); got != (patterns[keyName].MatchString(s) && len(s) >= 2 && len(s) <= 40) {
			t.Errorf("%q as a snap name: the scanner says %v", s, got)
		}
	})
}

func TestNumbersAndTimes(t *testing.T) {
	for _, c := range []struct {
		rule      header.Rule
		good, bad string
	}{
		{header.Natural, "0 -0 +5 +05 9223372036854775807", "05 00 -1 1.0 1_0 0x1 9223372036854775808"},
		{header.Positive, "1 +1", "0 -0 01"},
		{header.Size, "0 18446744073709551615", "+1 -0 01 18446744073709551616"},
		{header.Time, "2024-05-01T12:00:00Z 2024-05-01T1:00:00,5+24:00", "2024-05-01 2024-05-01t12:00:00z 2016-12-31T23:59:60Z"},
		{header.Parts("", "/", header.Key, header.Key), "a/b", "a a/ /b a/b/ a/b/c"},
	} {
		for _, s := range strings.Fields(c.good) {
			if !c.rule.Valid(s) {
				t.Errorf("%q is refused as %s", s, c.rule.Want())
			}
		}
		for _, s := range append(strings.Fields(c.bad), "") {
			if c.rule.Valid(s) {
				t.Errorf("%q is accepted as %s", s, c.rule.Want())
			}
		}
	}
}

func TestFlawsNamePlaceFindingAndWish(t *testing.T) {
	rule := header.Record(header.Fields{
		header.Ban("old", "any more"),
		header.May("mode", header.OneOf("a", "b", "c").Or(header.Strings)),
		header.May("by-name", header.MapOf(header.OneOf("x"), header.Bool)),
		header.May("snaps", header.ListOf(header.Record(header.Fields{header.Need("on", header.Bool)}), header.UniqueBy("id"))),
	})
	for in, want := range map[string]string{
		`{unknown: [x], mode: [z], snaps: [{on: true}, {on: true}]}`: "",
		`{old: ""}`:                       `old is not allowed any more`,
		`{mode: "d\e"}`:                   `mode is "d\x1b", but must be a, b or c, or a list`,
		`{mode: ""}`:                      `mode is empty, but must be a, b or c, or a list`,
		`{mode: [[x]]}`:                   `mode[0] is a list, but must be a string`,
		`{by-name: {y: true}}`:            `by-name.y is not named with x`,
		`{snaps: [{on: true}, {off: x}]}`: `snaps[1].on is missing; it must be true or false`,
		`{snaps: [{on: true, id: a}, {on: true, id: a}]}`: `snaps[1] repeats the id "a", which may be listed only once`,
	} {
		var got string
		if f := rule.Check(headertest.Value(t, in)); f != nil {
			got = f.String()
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", in, got, want)
		}
	}
}
