package signing

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/costtest"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

var now = trust.ReleaseFloor().Add(time.Hour + time.Second/2)

const accountJSON = `{"type": "account", "authority-id": "test-root", "account-id": "bob",
"display-name": "Bob", "validation": "unproven", "timestamp": "2024-01-01T00:00:00Z"`

func prepare(text string) (*Unsigned, error) {
	d, err := FromJSON("in", []byte(text), now)
	if err != nil {
		return nil, err
	}
	return d.Prepare(testca.Root().Public, now)
}

func quote(text []byte) string {
	quoted, _ := json.Marshal(string(text))
	return string(quoted)
}

func keyJSON(body []byte, more string) string {
	return `{"type": "account-key", "authority-id": "test-root", "body": ` + quote(body) + more + "}"
}

func sign(t *testing.T, d *Draft, key *testca.Key) *schema.Doc {
	t.Helper()
	u, err := d.Prepare(key.Public, now)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := u.Sign(func(content []byte) ([]byte, error) { return pgp.Sign(key.Private, content, now) })
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestRefused(t *testing.T) {
	bob := testca.NewKey("bob", "default")
	request := sign(t, Request("bob", "default", bob.Public, now), bob).Bytes()
	const named = `, "account-id": "bob", "name": "default"`
	for _, c := range [][2]string{
		{" \n", "the input is empty"},
		{`["a"]`, "line 1, column 1: the JSON is not an object"},
		{"{\r\n\"é\": \"a\",\r\n  }", "line 3, column 3: not JSON"},
		{`{"é": “a”}`, `line 1, column 7: not JSON: invalid character '“'`},
		{"```json\n{}\n```", "remove the Markdown fences"},
		{`{"a": "b"`, "column 10: the JSON ends too early"},
		{"{}\n{}", "line 2, column 1: more text follows"},
		{"{\"a\": \"caf\xe9\"}", "column 11: the byte 0xe9 is not valid UTF-8"},
		{`{"a": "\ud83d"}`, `column 8: \ud83d is half of a surrogate pair`},
		{`{"a": "\\\ude00\ud83d"}`, `\ude00 is half`},
		{`{"a": {"b": "1", "\u0062": "2"}}`, `"a.b" is given twice`},
		{`{"a": [{"b": 1.50}]}`, `a[0].b is 1.50 without quotes, but every value must be a string: write "b": "1.50"`},
		{`{"a": [false]}`, `write "false"`},
		{`{"a": null, "b": 1}`, "2 things need correcting\n - line 1, column 7: a is null"},
		{`{"a: b\nrevision": "9"}`, "is not a header name"},
		{`{"a": {"- b": "c"}}`, "is not a header name"},
		{`{"a": ` + strings.Repeat("[", 5000) + strings.Repeat("]", 5000) + "}", "nest more than 64 deep"},
		{`{"a": [` + strings.Repeat(`"",`, 100_000) + `""]}`, "over the limit of 16 MiB or 100000 values"},
		{"type: model\nseries: 16\n", "the input is YAML"},
		{`{}`, "type must name an assertion type"},
		{`{"type": "Model"}`, "did you mean model?"},
		{accountJSON + `, "body": ["a"]}`, "body is a list"},
		{accountJSON + ",\n\"revision\": \"01\"}", `in:3: revision is "01"`},
		{accountJSON + `, "revision": []}`, "revision is a list"},
		{accountJSON + `, "format": "1"}`, "the highest for account is 0"},
		{accountJSON + `, "x": "` + strings.Repeat("x", 128<<10) + `"}`, "over the limit"},
		{keyJSON([]byte("junk"), named), "body cannot be read as a public key"},
		{keyJSON(bob.Public.Encode(), named+`, "constraints": [{"headers": {"type": "model"}}]`), `write "format": "1"`},
		{keyJSON(bob.Public.Encode(), named+`, "format": "1", "constraints": []`), "constraints is empty"},
		{keyJSON(request, `, "account-id": "eve"`), `its account-id is "bob", not "eve"`},
		{keyJSON([]byte(strings.Replace(string(request), "bob", "eve", 1)), ""), "differs from what was signed"},
		{`{"type": "account-key-request", "since": "2024-01-01T00:00:00Z", "public-key-sha3-384": "` + bob.Public.ID() + `", "body": ` + quote(bob.Public.Encode()) + named + "}",
			"must be signed with the key in its body"},
	} {
		_, err := prepare(c[0])
		if err == nil || !strings.Contains(err.Error(), c[1]) || fault.From(err).Class != fault.Refused {
			t.Errorf("%.80s\ngot %v\nwant a refusal with %s", c[0], err, c[1])
		}
	}
}

func TestContent(t *testing.T) {
	bob := testca.NewKey("bob", "default")
	request := sign(t, Request("bob", "default", bob.Public, now), bob).Bytes()
	certified := "public-key-sha3-384: " + bob.Public.ID() + "\naccount-id: bob\nname: other\nsince: " + trust.Date(now) + "\n"
	for _, c := range [][2]string{
		{accountJSON + `, "username": "\ud83d\ude00 \\ud83d \ufffd"}`, "username: 😀 \\ud83d \ufffd\n"},
		{accountJSON + `, "username": "a\n\nrevision: 9"}`, "username:\n    a\n    \n    revision: 9\n"},
		{keyJSON(append(bob.Public.Encode(), "\r\n"...), `, "account-id": "bob", "name": "other"`), certified},
		{keyJSON(request, `, "name": "other"`), certified},
		{`{"type": "confdb-schema", "authority-id": "bob", "account-id": "bob", "name": "net", "timestamp": "2024-01-01T00:00:00Z",
		  "views": {"v": {"rules": [{"storage": "a"}]}}, "body": "{\"storage\": {\"schema\": {\"b\": \"int\", \"a\": \"int\"}}}\n"}`,
			"\n\n{\n  \"storage\": {\n    \"schema\": {\n      \"a\": \"int\",\n"},
	} {
		u, err := prepare(c[0])
		if err != nil {
			t.Errorf("%.80s: %v", c[0], err)
		} else if got := string(u.doc.Content()); !strings.Contains(got, c[1]) || len(u.Warnings) > 0 {
			t.Errorf("got %s\nwarnings %q\nwant %s", got, u.Warnings, c[1])
		}
	}
}

func TestEmptyListWarns(t *testing.T) {
	u, err := prepare(accountJSON + `, "x": {"a": "1", "b": []}}`)
	if err != nil || len(u.Warnings) != 2 || !strings.HasPrefix(u.Warnings[0], "x.b is empty") {
		t.Fatal(u, err)
	}
}

// However a value imitates the wire format, it reads back as itself and adds no header.
func TestValuesStayValues(t *testing.T) {
	text := rapid.Map(rapid.SliceOf(rapid.SampledFrom([]string{"\n", "\r", " ", "    ", "-", ":", "a", "revision: 9", "\x00", "\u2028"})),
		func(parts []string) any { return strings.Join(parts, "") })
	var value *rapid.Generator[any]
	inner := rapid.Deferred(func() *rapid.Generator[any] { return value })
	value = rapid.OneOf(text, text, text, rapid.SliceOfN(inner, 1, 2).AsAny(), rapid.MapOfN(rapid.SampledFrom([]string{"a", "b"}), inner, 1, 2).AsAny())
	rapid.Check(t, func(t *rapid.T) {
		want, _ := json.Marshal(value.Draw(t, "value"))
		u, err := prepare(accountJSON + `, "x": ` + string(want) + "}")
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := json.Marshal(u.doc.Headers.Get("x")); string(got) != string(want) || len(u.doc.Headers) != 8 {
			t.Fatalf("read back %s from:\n%s", got, u.doc.Content())
		}
	})
}

func FuzzFromJSON(f *testing.F) {
	f.Add(accountJSON + `, "x": [{"a": "\ud83d\ude00\n"}, [], 1], "body": "b"}`)
	testca.Root() // making its key is no part of the cost
	f.Fuzz(func(t *testing.T, text string) {
		var err error
		costtest.Bound(t, len(text), func() { _, err = prepare(text) })
		if err == nil && !json.Valid([]byte(text)) || err != nil && fault.From(err).Class != fault.Refused {
			t.Fatal(err)
		}
	})
}

func TestRevoke(t *testing.T) {
	root, bob := testca.Root(), testca.NewKey("bob", "default")
	old := root.Certify(bob, "revision: 4\nuntil: 2030-01-01T00:00:00Z")
	year := func(y int) time.Time { return time.Date(y, 1, 1, 0, 0, 0, 0, time.UTC) }
	for _, c := range []struct {
		signer *testca.Key
		until  time.Time
		want   string // "" if it is refused
	}{
		{root, time.Time{}, testca.Since},
		{root, year(2001), testca.Since},
		{root, year(2025), "2025-01-01T00:00:00Z"},
		{root, year(2031), ""},
		{bob, time.Time{}, testca.Since},
		{bob, year(2025), ""},
	} {
		d, err := Revoke(old, c.signer.Public, c.until)
		if (err != nil) != (c.want == "") {
			t.Fatalf("%s, until %v: %v", c.signer.Name, c.until, err)
		}
		if err != nil {
			continue
		}
		if doc := sign(t, d, c.signer); doc.Text("until") != c.want || doc.Revision != 5 || doc.Ref != old.Ref {
			t.Errorf("until %v gave:\n%s", c.until, doc.Content())
		}
	}
}

func TestKeyThatStartsLaterWarns(t *testing.T) {
	u, err := prepare(strings.Replace(accountJSON, "2024", "2091", 1) + "}")
	if err == nil {
		err = u.CheckKey(testca.Root().Certify(testca.Root(), "since: 2090-01-01T00:00:00Z"), now)
	}
	if err != nil || len(u.Warnings) != 2 || !strings.Contains(u.Warnings[1], "not yet valid") {
		t.Fatal(u, err)
	}
}
