package schema_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
)

func TestLookupSuggests(t *testing.T) {
	for name, want := range map[string]string{
		"acount":        "did you mean account?",
		"mdoel":         "did you mean model?",
		"Account_Keys":  "did you mean account-key?",
		"snaprevisions": "did you mean snap-revision?",
		"declaration":   "did you mean snap-declaration?",
		"x":             "use one of account, account-key, ",
		"":              "use one of",
	} {
		_, err := schema.Lookup(name)
		e := fault.From(err)
		if e.Class != fault.Misused || e.Kind != schema.UnknownType || e.Message != fmt.Sprintf("invalid assert type: %q", name) || !strings.HasPrefix(e.Hint, want) {
			t.Errorf("%q: got %#v", name, e)
		}
	}
}

func TestRefFor(t *testing.T) {
	type filter = map[string]string
	for _, c := range []struct {
		typeName string
		filter   filter
		want     string
	}{
		{"snap-revision", filter{"snap-sha3-384": "d", "other": "x"}, "d/global-upload"},
		{"snap-revision", filter{"snap-sha3-384": "d", "provenance": "p"}, "d/p"},
		{"snap-revision", filter{"snap-sha3-384": "d", "provenance": ""}, ""},
		{"snap-revision", filter{"provenance": "p"}, ""},
		{"account", filter{"account-id": "a/b"}, ""},
		{"serial-request", nil, ""},
	} {
		if ref, ok := must(schema.Lookup(c.typeName)).RefFor(c.filter); ok != (c.want != "") || ref.Key != c.want {
			t.Errorf("%s %v: got %v, %v", c.typeName, c.filter, ref, ok)
		}
	}
	if got := must(schema.Lookup("snap-revision")).MandatoryIndex(); len(got) != 1 {
		t.Errorf("the mandatory index is %v", got)
	}
}

func TestMatches(t *testing.T) {
	d := doc(t, `snap-revision {provenance: ~, empty: ""}`)
	for pair, want := range map[string]bool{
		"provenance=global-upload": true, "snap-revision=9": true, "empty=": true,
		"snap-revision=+9": false, "revision=0": false, "absent=": false, "integrity=": false,
	} {
		if name, value, _ := strings.Cut(pair, "="); d.Matches(map[string]string{name: value}) != want {
			t.Errorf("%s: want %v", pair, want)
		}
	}
}

func TestNames(t *testing.T) {
	for spec, want := range map[string]string{
		"account":                  "account (acme)",
		`account {username: "\e"}`: `account (acme) "\x1b"`,
		"snap-declaration":         "snap-declaration (16/" + snapID + `) "hello"`,
		"snap-revision":            "snap-revision (" + digest + "/Own) revision 9",
		"snap-resource-pair":       "snap-resource-pair (x/aa/4/9/Own)",
		"system-user":              "system-user (acme/jo@example.com)",
	} {
		if got := doc(t, spec).Label(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got := doc(t, "system-user").PublicName(); got != `system-user of brand "acme"` {
		t.Errorf("the public name is %s", got)
	}
}

func TestOnlyKeysLastForever(t *testing.T) {
	const zero = " {since: 0001-01-01T00:00:00Z, until: 0001-01-01T00:00:00Z}"
	if _, until := doc(t, "account-key"+zero).Validity(); !until.IsZero() {
		t.Errorf("the key ends at %v", until)
	}
	if since, until := doc(t, "system-user"+zero).Validity(); until.IsZero() || until.After(since) {
		t.Errorf("the user ends at %v", until)
	}
}

func TestLoadedDocsGiveTheirKey(t *testing.T) {
	for name, has := range map[string]bool{"account-key": true, "serial": true, "account": false} {
		key, err := must(schema.Load(doc(t, name).Assertion)).PublicKey()
		if has != (err == nil) || has && key.ID() != publicKey().ID() {
			t.Errorf("%s: got %v, %v", name, key, err)
		}
	}
}

func TestMaySign(t *testing.T) {
	revision := doc(t, "snap-revision {provenance: ~}")
	for constraints, want := range map[string]bool{
		"~":                          true,
		"[{headers: {type: model}}]": false,
		"[{headers: {type: model}}, {headers: {type: snap-revision, provenance: global-.*}}]": true,
		"[{headers: {type: snap-revision, provenance: $MISSING}}]":                            false,
		"[{headers: {type: snap-revision, store: $MISSING, integrity: {version: [1, 2]}}}]":   true,
		"[{headers: {type: snap-revision, store: [$MISSING]}}]":                               false,
	} {
		if got := doc(t, "account-key {constraints: "+constraints+"}").MaySign(revision); got != want {
			t.Errorf("%s: got %v", constraints, got)
		}
	}
	unreadable := must(assertion.Parse([]byte("type: account-key\npublic-key-sha3-384: k\nconstraints: new\n\nAXNpZw==")))
	if must(schema.Load(unreadable)).MaySign(revision) {
		t.Error("a key with unreadable constraints may sign")
	}
}
