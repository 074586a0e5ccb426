package confdb

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/jsonsize"
	"github.com/assertd/assertd/internal/limits"
)

// object is a decoded JSON object.
type object = map[string]any

const indent = "  "

// decodeCanonical reads a body that is exactly what encoding/json would write for it.
func decodeCanonical(body []byte) (object, *header.Flaw) {
	const canonical = "canonical JSON (sorted members, one to a line, indented by 2 spaces, no final line break)"
	var decoded any
	if len(body) == 0 {
		return nil, header.Flawf(`is missing; it must be a JSON object with a member "storage"`)
	}
	if values := jsonsize.Of(body).Values; values > limits.ConfdbValues {
		return nil, header.Flawf("has %d JSON values, and the limit is %d", values, limits.ConfdbValues)
	}
	if err := json.Unmarshal(body, &decoded); err != nil {
		return nil, header.Flawf("is not JSON: %v", err)
	}
	top, ok := decoded.(object)
	if !ok {
		return nil, wrong(decoded, "a JSON object")
	}
	// Indenting deeply nested input would take gigabytes.
	const slack = 64 << 10
	if indentation(top, 0) > 2*int64(len(body))+slack {
		return nil, header.Flawf("is not %s", canonical)
	}
	want, err := json.MarshalIndent(top, "", indent)
	if err != nil || !bytes.Equal(body, want) {
		return nil, header.Flawf("is not %s, from its line %d on", canonical, firstDifferingLine(body, want))
	}
	return top, nil
}

// indentation is a lower bound on the spaces in the canonical form of v.
func indentation(v any, depth int64) int64 {
	total := depth * int64(len(indent))
	switch v := v.(type) {
	case []any:
		for _, item := range v {
			total += indentation(item, depth+1)
		}
	case object:
		for _, member := range v {
			total += indentation(member, depth+1)
		}
	}
	return total
}

func firstDifferingLine(a, b []byte) int {
	n := 0
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return bytes.Count(a[:n], []byte{'\n'}) + 1
}

// as converts a JSON value. As in encoding/json, null stands for the empty value.
func as[T any](v any, want string) (T, *header.Flaw) {
	t, ok := v.(T)
	if !ok && v != nil {
		return t, wrong(v, want)
	}
	return t, nil
}

// member converts a member of o, which is empty if absent.
func member[T any](o object, name, want string) (T, *header.Flaw) {
	t, f := as[T](o[name], want)
	return t, f.In(name)
}

func has(o object, name string) bool {
	_, ok := o[name]
	return ok
}

func wrong(v any, want string) *header.Flaw {
	found := "null"
	switch v := v.(type) {
	case string:
		found = fault.Quote(v)
	case bool:
		found = strconv.FormatBool(v)
	case float64:
		found = strconv.FormatFloat(v, 'g', -1, 64)
	case object:
		found = "an object"
	case []any:
		found = "an array"
		if len(v) == 0 {
			found = "an empty array"
		}
	}
	return header.Flawf("is %s, but must be %s", found, want)
}
