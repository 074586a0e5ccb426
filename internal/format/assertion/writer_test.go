package assertion_test

import (
	"bytes"
	"flag"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/assertd/assertd/internal/format/assertion"
)

func TestFormatContent(t *testing.T) {
	text := assertion.NewString
	headers := assertion.Map{}.
		With("z", text("")).
		With("map", assertion.NewMap(assertion.Map{}.With("b", text("two\nlines\n")).With("a", assertion.NewList(text("x"), assertion.NewList())))).
		With("empty", assertion.NewMap(assertion.Map{}.With("inner", assertion.NewList())))
	const want = "z: \nmap:\n  a:\n    - x\n  b:\n      two\n      lines\n      "
	if got := assertion.FormatContent(headers, nil); string(got) != want {
		t.Errorf("got %q", got)
	}
	if got := assertion.FormatContent(headers, []byte("body\n")); string(got) != want+"\n\nbody\n" {
		t.Errorf("got %q", got)
	}
}

func drawText(t *rapid.T) string {
	return rapid.StringOf(rapid.OneOf(rapid.RuneFrom([]rune("\n\n\r\t -:a")), rapid.Rune())).Draw(t, "text")
}

func drawMap(t *rapid.T, depth int) (m assertion.Map) {
	for _, name := range rapid.SliceOfN(rapid.StringMatching(`[a-z](-?[a-z0-9]){0,3}`), 1, 4).Draw(t, "names") {
		m = m.With(name, drawValue(t, depth))
	}
	return m
}

func drawValue(t *rapid.T, depth int) assertion.Value {
	switch shape := rapid.IntRange(0, 3).Draw(t, "shape"); {
	case depth == 0 || shape < 2:
		return assertion.NewString(drawText(t))
	case shape == 2:
		return assertion.NewMap(drawMap(t, depth-1))
	}
	items := make([]assertion.Value, rapid.IntRange(1, 3).Draw(t, "items"))
	for i := range items {
		items[i] = drawValue(t, depth-1)
	}
	return assertion.NewList(items...)
}

func TestEncodingRoundTrips(t *testing.T) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		_ = seed.Set("1") // the same cases on every run, unless -rapid.seed asks for others
	}
	rapid.Check(t, func(t *rapid.T) {
		var (
			stream  bytes.Buffer
			w       = assertion.NewWriter(&stream)
			headers []assertion.Map
			bodies  []string
		)
		for range rapid.IntRange(0, 3).Draw(t, "count") {
			body := drawText(t)
			m := drawMap(t, 3).With("body-length", assertion.NewString(strconv.Itoa(len(body))))
			a, err := assertion.Assemble(assertion.FormatContent(m, []byte(body)), []byte("sig"))
			if err != nil {
				t.Fatal(err)
			}
			_ = w.Add(a.Bytes())
			headers, bodies = append(headers, m), append(bodies, body)
		}
		all, err := readAll(stream.Bytes())
		if err != nil || len(all) != len(headers) {
			t.Fatalf("read %d of %d: %v", len(all), len(headers), err)
		}
		for i, a := range all {
			if asJSON(a.Headers) != asJSON(headers[i]) || string(a.Body()) != bodies[i] || !bytes.Equal(assertion.FormatContent(a.Headers, a.Body()), a.Content()) {
				t.Fatalf("%q came back changed", a.Bytes())
			}
		}
	})
}
