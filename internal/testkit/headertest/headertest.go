// Package headertest lets tests write header values in YAML, where a nested one fits on a line.
// Start with Value.
package headertest

import (
	"os"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

// Value reads YAML. Every scalar is a string, except that ~ is absent.
// Maps keep their order, and any repeated names.
func Value(t testing.TB, text string) assertion.Value {
	t.Helper()
	var doc yaml.Node
	if err := yaml.Unmarshal([]byte(text), &doc); err != nil || len(doc.Content) == 0 {
		t.Fatalf("cannot read %.80q: %v", text, err)
	}
	return convert(doc.Content[0])
}

// File reads a YAML map from a file, after replacing each old string with the new one that follows it.
func File(t testing.TB, path string, oldnew ...string) assertion.Map {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return Value(t, strings.NewReplacer(oldnew...).Replace(string(text))).Map()
}

func convert(n *yaml.Node) assertion.Value {
	switch {
	case n.Kind == yaml.AliasNode:
		return convert(n.Alias)
	case n.Kind == yaml.SequenceNode:
		var items []assertion.Value
		for _, item := range n.Content {
			items = append(items, convert(item))
		}
		return assertion.NewList(items...)
	case n.Kind == yaml.MappingNode:
		var m assertion.Map
		for i := 0; i < len(n.Content); i += 2 {
			m = append(m, assertion.Entry{Name: n.Content[i].Value, Value: convert(n.Content[i+1])})
		}
		return assertion.NewMap(m)
	case n.Tag == "!!null":
		return assertion.Value{}
	}
	return assertion.NewString(n.Value)
}

// Cases runs the cases of a file: check must find nothing in each item of "accepted",
// and in each entry of "refused" a flaw that starts with the entry's name.
func Cases(t *testing.T, file assertion.Map, check func(assertion.Value) *header.Flaw) {
	t.Helper()
	accepted, refused := file.Get("accepted").List(), file.Get("refused").Map()
	if len(accepted) == 0 || len(refused) == 0 {
		t.Fatal("the file needs accepted and refused cases")
	}
	for i, v := range accepted {
		if f := check(v); f != nil {
			t.Errorf("accepted case %d: %v", i+1, f)
		}
	}
	for _, e := range refused {
		if f := check(e.Value); f == nil || !strings.HasPrefix(f.String(), e.Name) {
			t.Errorf("got %v, want %s", f, e.Name)
		}
	}
}
