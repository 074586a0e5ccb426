package confdb_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/confdb"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/testkit/headertest"
)

type object = map[string]any

func decode(t *testing.T, text string) (o object) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &o); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return o
}

func body(t *testing.T, storage object) []byte {
	t.Helper()
	text, err := json.MarshalIndent(object{"storage": storage}, "", "  ")
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func views(t *testing.T, rules assertion.Value) assertion.Value {
	view := headertest.Value(t, "parameters: {p: {presence: required}}").Map().With("rules", rules)
	return assertion.NewMap(assertion.Map{{Name: "v", Value: assertion.NewMap(view)}})
}

// trim drops the start of a flaw's path, as far as it has these names.
func trim(f *header.Flaw, names ...string) *header.Flaw {
	for _, name := range names {
		if f != nil && len(f.Path) > 0 && f.Path[0].Name == name {
			f.Path = f.Path[1:]
		}
	}
	return f
}

func TestStorage(t *testing.T) {
	simple := views(t, headertest.Value(t, "[{storage: ok}]"))
	headertest.Cases(t, headertest.File(t, "testdata/storage.yaml"), func(v assertion.Value) *header.Flaw {
		storage, schema := decode(t, v.Text()), object{"ok": "any"}
		if def, ok := storage["def"]; ok {
			schema["def"] = def
		}
		storage["schema"] = schema
		return trim(confdb.Check(simple, body(t, storage)), "body", "storage", "schema")
	})
}

func TestViews(t *testing.T) {
	file := headertest.File(t, "testdata/views.yaml")
	text := body(t, decode(t, file.Text("storage")))
	headertest.Cases(t, file, func(rules assertion.Value) *header.Flaw {
		return trim(confdb.Check(views(t, rules), text), "views", "v")
	})
}

func TestBodyMustBeCanonical(t *testing.T) {
	const good = "{\n  \"n\": 1,\n  \"s\": \"\\u003cé\",\n  \"storage\": {\n    \"schema\": {\n      \"ok\": \"any\"\n    }\n  }\n}"
	simple := views(t, headertest.Value(t, "[{storage: ok}]"))
	if f := confdb.Check(simple, []byte(good)); f != nil {
		t.Fatal(f)
	}
	deep := strings.Repeat("[", 9000) + strings.Repeat("0,", 30_000) + "0" + strings.Repeat("]", 9000)
	for _, c := range []struct{ old, replacement, want string }{
		{"1", "1.0", "from its line 2 on"},
		{`\u003c`, "<", "from its line 3 on"},
		{`"n"`, `"z"`, "from its line 2 on"},
		{"\n}", "\n}\n", "from its line 9 on"},
		{"1", deep, "is not canonical JSON"},
		{"1", "[" + strings.Repeat("0,", 50_000) + "0]", "JSON values, and the limit is"},
		{good, "", "body is missing"},
		{good, "{", "body is not JSON"},
		{good, "null", "body is null"},
		{good, "{}", "body.storage is missing"},
		{`"schema"`, `"values"`, "body.storage.schema is missing"},
	} {
		f := confdb.Check(simple, []byte(strings.Replace(good, c.old, c.replacement, 1)))
		if f == nil || !strings.Contains(f.String(), c.want) {
			t.Errorf("%.20q: got %v, want %s", c.replacement, f, c.want)
		}
	}
}

// doubling has aliases that each refer twice to the next, so that it unfolds to 2^depth types.
func doubling(depth int) object {
	aliases := object{fmt.Sprint("a", depth): "int"}
	for i := range depth {
		next := fmt.Sprintf("${a%d}", i+1)
		aliases[fmt.Sprint("a", i)] = []any{object{"values": next}, object{"values": next}}
	}
	return object{"aliases": aliases, "schema": object{"top": "${a0}"}}
}

func TestWorkIsBounded(t *testing.T) {
	through := views(t, headertest.Value(t, "[{storage: top"+strings.Repeat(".x", 60)+"}]"))
	if f := confdb.Check(through, body(t, doubling(60))); f != nil {
		t.Errorf("shared aliases: %v", f)
	}
	if f := confdb.Check(through, body(t, doubling(100))); f == nil || !strings.Contains(f.Problem, "chain of more than") {
		t.Errorf("a long chain: got %v", f)
	}
	children := strings.Join(slices.Repeat([]string{"{storage: b}"}, 3000), ",")
	fanned := views(t, headertest.Value(t, "[{access: write, storage: ok"+strings.Repeat(".a", 20_000)+", content: ["+children+"]}]"))
	if f := confdb.Check(fanned, body(t, object{"schema": object{"ok": "any"}})); f == nil || !strings.Contains(f.Problem, "over the limit") {
		t.Errorf("long paths with many children: got %v", f)
	}
}
