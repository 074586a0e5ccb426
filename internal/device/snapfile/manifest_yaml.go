package snapfile

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
)

// yamlReader gives parsed YAML the meaning that it has for snapd, which the library's decoder
// does not: yes and off are booleans, a key may be repeated, and a merge replaces what precedes it.
// After its first error it finds everything empty.
type yamlReader struct {
	err error
	// values and bytes count what has been read, so that anchors cannot multiply it.
	values, bytes int
}

type entry struct{ key, value *yaml.Node }

// entries are those of a map, in their order. A key may occur more than once.
type entries []entry

func (all entries) last(key string) *yaml.Node {
	for _, e := range slices.Backward(all) {
		if e.key.Value == key {
			return e.value
		}
	}
	return nil
}

// readYAML returns the top-level entries of the first document.
func readYAML(data []byte) (*yamlReader, entries) {
	r := &yamlReader{}
	if len(data) > limits.SnapYAML {
		r.err = yamlTooLarge()
		return r, nil
	}
	text, _ := mend.Text(data)
	line := 0
	for content := range bytes.Lines(text) {
		if line++; !utf8.Valid(content) {
			r.fail(&yaml.Node{Line: line}, policy.BadManifest("the line is not UTF-8").Next("save the file as UTF-8"))
			return r, nil
		}
	}
	// The parser spends some 200 bytes on a value, and each takes one of these marks.
	marks := 0
	for _, mark := range []string{",", ":", "?", "[", "{", "- ", "-\n", "-\r", "-\t"} {
		marks += bytes.Count(text, []byte(mark))
	}
	if marks > limits.SnapYAMLValues {
		r.err = tooManyValues()
		return r, nil
	}
	var root yaml.Node
	switch err := yaml.Unmarshal(text, &root); {
	case err != nil:
		r.refuse(nil, "%s", strings.Join(strings.Fields(strings.TrimPrefix(err.Error(), "yaml: ")), " "))
	case len(root.Content) == 0 || root.Content[0].Kind != yaml.MappingNode:
		r.refuse(nil, "it is not a map of keys and values")
	default:
		return r, r.entries(root.Content[0])
	}
	return r, nil
}

func (r *yamlReader) fail(at *yaml.Node, err *fault.Error) {
	if at != nil {
		err.Line = at.Line
	}
	if r.err == nil {
		r.err = err
	}
}

func (r *yamlReader) refuse(at *yaml.Node, format string, args ...any) {
	r.fail(at, policy.BadManifest(format, args...).Next("give the snap's meta/snap.yaml, or the .snap file itself"))
}

// visit follows an alias, and counts the node.
func (r *yamlReader) visit(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	r.values++
	r.bytes += len(n.Value)
	if r.values > limits.SnapYAMLValues || r.bytes > 2*limits.SnapYAML {
		r.fail(nil, tooManyValues())
	}
	return n
}

func isNull(n *yaml.Node) bool { return n == nil || n.ShortTag() == "!!null" }

// has reports whether there is something to read at n, which must then be of this kind.
func (r *yamlReader) has(n *yaml.Node, kind yaml.Kind, wanted string) bool {
	if r.err == nil && !isNull(n) && n.Kind != kind {
		r.refuse(n, "%s is wanted here", wanted)
	}
	return r.err == nil && !isNull(n)
}

func (r *yamlReader) entries(n *yaml.Node) entries { return r.appendEntries(nil, n, 0) }

func (r *yamlReader) appendEntries(all entries, n *yaml.Node, depth int) entries {
	if !r.has(n, yaml.MappingNode, "a map") || r.tooDeep(n, depth) {
		return all
	}
	for i := 0; i+1 < len(n.Content) && r.err == nil; i += 2 {
		key, value := r.visit(n.Content[i]), r.visit(n.Content[i+1])
		switch {
		case key.Kind != yaml.ScalarNode:
			r.refuse(key, "a key is a list or a map")
		case key.Style == 0 && strings.TrimSpace(key.Value) != key.Value:
			// Pasted from a web page, a nested key would silently become another key, one level up.
			r.refuse(key, "the key %s has a no-break or other special space where a plain one belongs", fault.Quote(key.Value))
		case key.ShortTag() != "!!merge":
			all = append(all, entry{key, value})
		case value.Kind == yaml.SequenceNode:
			for _, merged := range slices.Backward(r.items(value)) { // the first wins
				all = r.appendEntries(all, merged, depth+1)
			}
		default:
			all = r.appendEntries(all, value, depth+1)
		}
	}
	return all
}

func (r *yamlReader) tooDeep(n *yaml.Node, depth int) bool {
	if depth > limits.Nesting {
		r.refuse(n, "a value contains itself, or nests more than %d deep", limits.Nesting)
	}
	return r.err != nil
}

func (r *yamlReader) items(n *yaml.Node) (all []*yaml.Node) {
	if r.has(n, yaml.SequenceNode, "a list") {
		for _, item := range n.Content {
			all = append(all, r.visit(item))
		}
	}
	return all
}

// text reads any scalar as it is spelt.
func (r *yamlReader) text(n *yaml.Node) string {
	if !r.has(n, yaml.ScalarNode, "a string") {
		return ""
	}
	return n.Value
}

func (r *yamlReader) texts(n *yaml.Node) (all []string) {
	for _, item := range r.items(n) {
		all = append(all, r.text(item))
	}
	return all
}

// value reads attributes into what a JSON decoder with UseNumber would give.
func (r *yamlReader) value(n *yaml.Node, depth int) any {
	switch {
	case r.tooDeep(n, depth) || isNull(n):
		return nil
	case n.Kind == yaml.SequenceNode:
		list := []any{}
		for _, item := range r.items(n) {
			list = append(list, r.value(item, depth+1))
		}
		return list
	case n.Kind == yaml.MappingNode:
		all := map[string]any{}
		for _, e := range r.entries(n) {
			key, isText := r.value(e.key, depth).(string)
			if !isText {
				r.refuse(e.key, "the key %s is not a string unless it is in quotes", fault.Quote(e.key.Value))
			}
			all[key] = r.value(e.value, depth+1)
		}
		return all
	}
	return r.scalar(n)
}

func (r *yamlReader) scalar(n *yaml.Node) any {
	var (
		value any
		truth bool
	)
	switch tag := n.ShortTag(); {
	case (tag == "!!bool" || tag == "!!str" && n.Style == 0) && oldBoolean(n.Value, &truth):
		return truth
	case tag == "!!str" || tag == "!!timestamp" || tag == "!!merge":
		return n.Value
	case n.Decode(&value) != nil:
		r.refuse(n, "%s is not of the type %s", fault.Quote(n.Value), fault.Quote(tag))
	}
	switch number := value.(type) {
	case int:
		return json.Number(strconv.Itoa(number))
	case int64:
		return json.Number(strconv.FormatInt(number, 10))
	case uint64:
		return json.Number(strconv.FormatUint(number, 10))
	case float64:
		if math.IsNaN(number) {
			r.refuse(n, "an attribute is .nan, which cannot be compared")
		}
		// An exponent keeps it from being read back as an integer.
		return json.Number(strings.NewReplacer("+Inf", "1e999", "Inf", "1e999").Replace(strconv.FormatFloat(number, 'e', -1, 64)))
	}
	return value
}

// oldBoolean reads the booleans of YAML 1.1, which the library knows only when it is asked for one.
func oldBoolean(word string, truth *bool) bool {
	plain := yaml.Node{Kind: yaml.ScalarNode, Value: word}
	return len(word) <= len("false") && !isNull(&plain) && plain.Decode(truth) == nil
}

func yamlTooLarge() *fault.Error {
	return fault.Refuse(fault.TooLarge, "the snap's description is over the limit of %d KiB", limits.SnapYAML>>10).
		With("limit", strconv.Itoa(limits.SnapYAML)).Next("check that it is the right file")
}

func tooManyValues() *fault.Error {
	return fault.Refuse(fault.TooLarge, "with its anchors written out, the snap's description is over the limit of %d values or %d KiB", limits.SnapYAMLValues, 2*limits.SnapYAML>>10).
		With("limit", strconv.Itoa(limits.SnapYAMLValues)).Next("check that it is the right file")
}
