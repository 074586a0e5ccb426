package assertion_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/costtest"
)

func readAll(data []byte) (all []*assertion.Assertion, err error) {
	for r := assertion.NewReader(data); ; {
		a, err := r.Next()
		if errors.Is(err, io.EOF) {
			return all, nil
		}
		if err != nil {
			return all, err
		}
		all = append(all, a)
	}
}

func TestHeaders(t *testing.T) {
	for text, want := range map[string]string{
		"b: 1\na: 2":                          `{"a":"2","b":"1"}`,
		"a0-1b-c: x":                          `{"a0-1b-c":"x"}`,
		"a: \nb:  two \nc: \ta\rb\r\nd: e: f": `{"a":"","b":" two ","c":"\ta\rb\r","d":"e: f"}`,
		"a:\n  - x\n  - \n  -\n    - y":       `{"a":["x","",["y"]]}`,
		"a:\n  a: 1\n  b:\n    a: 2\nb: 3":    `{"a":{"a":"1","b":{"a":"2"}},"b":"3"}`,
		"a:\n    x\n    \n      - y\n    ":    `{"a":"x\n\n  - y\n"}`,
		"a:\n     x":                          `{"a":" x"}`,
		"a:\n  -\n      x\n      y\n  - z":    `{"a":["x\ny","z"]}`,
		"a:\n  -\n    k: v\n  - k: v":         `{"a":[{"k":"v"},"k: v"]}`,
	} {
		a, err := assertion.Parse([]byte(text + "\n\nsig"))
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got, _ := json.Marshal(a.Headers); string(got) != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestMalformedHeadersAndTheirLines(t *testing.T) {
	var many string
	for i := range 40 {
		many += fmt.Sprintf("h%d: x\n", i)
	}
	for text, line := range map[string]int{
		"A: x": 1, "0a: x": 1, "a-: x": 1, "-a: x": 1, "a--b: x": 1, "a_b: x": 1, ": x": 1, "é: x": 1, " a: x": 1,
		"a": 1, "a:x": 1, "a:\tx": 1, "a:\r\n  - x": 1, "a: x\nb: \xff": 2,
		"a: x\na: y": 2, "a:\n  b: x\n  b: y": 3, many + "h0: y": 41, many + "h39: y": 41,
		"a:": 1, "a:\nb: x": 1, "a:\n x": 1, "a:\n   x": 1, "a:\n  ": 1, "a:\n\t- x": 1, "a:\n  -": 2, "a:\n  -x": 2,
		"a: x\n  - y": 2, "a:\n  - x\n  b: y": 3, "a:\n  b: y\n  - x": 3, "a:\n    x\n  y": 3, "a:\n  b: x\n    c: y": 3,
	} {
		_, err := assertion.Parse([]byte(text + "\n\nsig"))
		if !fault.Is(err, assertion.Malformed) || fault.From(err).Line != line {
			t.Errorf("%q: got %v, want an error on line %d", text, err, line)
		}
	}
}

func TestStreams(t *testing.T) {
	for text, want := range map[string][]string{ // content, body and signature of each
		"":                                       nil,
		"a: x\n\ns":                              {"a: x", "", "s\n"},
		"a: x\n\ns\n":                            {"a: x", "", "s\n"},
		"a: x\n\ns\n\n":                          {"a: x", "", "s\n"},
		"a: x\n\n\ns\nt\n":                       {"a: x", "", "\ns\nt\n"},
		"a: x\n\n\n\ns":                          {"a: x\n\n", "", "s\n"},
		"a: x\n\n\xff \r":                        {"a: x", "", "\xff \r\n"},
		"a: x\n\ns\n\nb: y\n\nt":                 {"a: x", "", "s\n", "b: y", "", "t\n"},
		"body-length: 0\n\ns":                    {"body-length: 0", "", "s\n"},
		"body-length: 6\n\n\né\n\n\n\n\ns":       {"body-length: 6\n\n\né\n\n\n", "\né\n\n\n", "s\n"},
		"body-length: +1\n\nb\n\ns\n\na: x\n\nt": {"body-length: +1\n\nb", "b", "s\n", "a: x", "", "t\n"},
	} {
		all, err := readAll([]byte(text))
		var got []string
		for _, a := range all {
			got = append(got, string(a.Content()), string(a.Body()), string(a.Signature()))
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestMalformedStreams(t *testing.T) {
	for text, line := range map[string]int{
		"\n": 1, "\na: x\n\ns": 1, "a: x": 1, "a: x\n": 1, "a: x\n\n": 1, "a: x\n\n\n\n": 1,
		"a: x\n\ns\n\n\n": 5, "a: x\n\ns\n\n\nb: y\n\nt": 5, "a: x\n\ns\n\nb: y\nC: z\n\nt": 6, "a: x\n\nbody\n\ns": 5,
		"body-length: 2\n\nb\n\ns": 1, "body-length: 1\n\nbb\n\ns": 1, "body-length: 9\n\nb\n\ns": 1,
		"body-length: 1\n\n\xff\n\ns": 1, "body-length: 1\n\nb\n\n": 1, "body-length: 01\n\nb\n\ns": 1,
		"body-length: -1\n\ns": 1, "body-length: -9223372036854775808\n\ns": 1, "body-length: \n\ns": 1, "body-length:\n  - 1\n\ns": 1,
	} {
		if _, err := readAll([]byte(text)); !fault.Is(err, assertion.Malformed) || fault.From(err).Line != line {
			t.Errorf("%q: got %v, want an error on line %d", text, err, line)
		}
	}
}

func TestParseTakesExactlyOne(t *testing.T) {
	for _, text := range []string{"", "a: x\n\ns\n\n", "a: x\n\ns\n\nb: y\n\nt"} {
		if _, err := assertion.Parse([]byte(text)); !fault.Is(err, assertion.Malformed) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestLimits(t *testing.T) {
	x := func(n int) string { return strings.Repeat("x", n) }
	for name, c := range map[string]struct {
		most  int
		build func(n int) string
	}{
		"headers":        {131072, func(n int) string { return "a: " + x(n-5) + "\n\ns" }},
		"body":           {2097152, func(n int) string { return fmt.Sprintf("body-length: %d\n\n%s\n\ns", n, x(n)) }},
		"signature":      {131072, func(n int) string { return "a: x\n\n" + x(n-2) + "\n\n" }},
		"last signature": {131071, func(n int) string { return "a: x\n\n" + x(n) }},
		"nesting": {limits.Nesting, func(n int) (s string) {
			for depth := range n {
				s += strings.Repeat("  ", depth) + "a:\n"
			}
			return s + strings.Repeat("  ", n) + "a: x\n\ns"
		}},
	} {
		if all, err := readAll([]byte(c.build(c.most))); err != nil {
			t.Errorf("%s at the limit: %v", name, err)
		} else if _, err := assertion.Parse(all[0].Bytes()); err != nil {
			t.Errorf("%s at the limit, as it would be stored: %v", name, err)
		}
		if _, err := readAll([]byte(c.build(c.most + 1))); !fault.Is(err, fault.TooLarge) {
			t.Errorf("%s past the limit: %v", name, err)
		}
	}
}

// Whatever parses is written back as the same bytes, and its headers mean the same when laid out afresh.
func FuzzReader(f *testing.F) {
	f.Add([]byte("a:\n  - x\n  -\n    k:\n        t\n        \nbody-length: 3\n\nb\n\n\n\nsig\n\nb: y\n\n\n\ns\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		costtest.Bound(t, len(data), func() { _, _ = readAll(data) })
		all, err := readAll(data)
		var out bytes.Buffer
		w := assertion.NewWriter(&out)
		for _, a := range all {
			_ = w.Add(a.Bytes())
			again, err := assertion.Assemble(assertion.FormatContent(a.Headers, a.Body()), []byte("sig"))
			if !fault.Is(err, fault.TooLarge) && (err != nil || asJSON(again.Headers) != asJSON(a.Headers)) {
				t.Fatalf("%q was laid out differently: %v", a.Bytes(), err)
			}
		}
		if err == nil && !bytes.Equal(bytes.TrimRight(out.Bytes(), "\n"), bytes.TrimRight(data, "\n")) {
			t.Fatalf("wrote %q", out.Bytes())
		}
	})
}

func asJSON(m assertion.Map) string {
	text, _ := json.Marshal(m)
	return string(text)
}
