package mend_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/testkit/costtest"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// signed makes an assertion with these headers and this body. Its check bytes
// are the same on every run, as neither the key nor the present enters into them.
func signed(headers, body string) string {
	content := "type: account\nauthority-id: acme\n" + headers
	if body != "" {
		content += fmt.Sprintf("\nbody-length: %d", len(body))
		body = "\n\n" + body
	}
	return sign(content + "\nsign-key-sha3-384: " + testca.Digest(nil) + body)
}

func sign(content string) string {
	sig, err := pgp.Sign(testca.Root().Private, []byte(content), time.Unix(1e9, 0))
	if err != nil {
		panic(err)
	}
	return content + "\n\n" + string(sig) + "\n"
}

func samples(tb testing.TB) (all []string) {
	tb.Helper()
	files, _ := filepath.Glob("../../../testdata/samples/*.assert")
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			tb.Fatal(err)
		}
		if filepath.Base(file) != "snap-build.assert" { // it was edited after signing
			all = append(all, string(data))
		}
	}
	if len(all) == 0 {
		tb.Fatal("no samples")
	}
	return all
}

// awkward returns assertions that hold what looks like damage, though none that any damage below destroys.
func awkward() []string {
	return []string{
		signed("display-name: Zoë Müller – “€”", ""),
		signed("plugs:\n  a:\n    b:\n      - c\n      -\n        d: e\ntext:\n    one\n    two", ""),
		signed("a: b", "#!/bin/sh\n\n\n  indented\n> quoted\n```\n"),
		signed("a: b", "\n"+signed("inner: text", "")+"\n"+signed("inner: two", "")),
	}
}

func eachLine(edit func(line string) string) func(string) string {
	return func(s string) (out string) {
		for line := range strings.Lines(s) {
			text := strings.TrimSuffix(line, "\n")
			out += edit(text) + line[len(text):]
		}
		return out
	}
}

func margin(m string) func(string) string { return eachLine(func(l string) string { return m + l }) }

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func around(before, after string) func(string) string {
	return func(s string) string { return before + s + after }
}

func then(steps ...func(string) string) func(string) string {
	return func(s string) string {
		for _, step := range steps {
			s = step(s)
		}
		return s
	}
}

func misread(page *charmap.Charmap) func(string) string {
	return func(s string) (out string) {
		for _, c := range []byte(s) {
			if r := page.DecodeByte(c); r != '\ufffd' {
				out += string(r)
			} else {
				out += string(rune(c))
			}
		}
		return out
	}
}

func mixedEndings(endings ...string) func(string) string {
	return func(s string) (out string) {
		for i, line := range slices.Collect(strings.Lines(s)) {
			out += strings.Replace(line, "\n", endings[i%len(endings)], 1)
		}
		return out
	}
}

var (
	crlf     = replacing("\n", "\r\n")
	stripped = eachLine(func(l string) string { return strings.TrimRight(l, " ") })
)

type damage struct {
	do   func(string) string
	note string
}

// The damage of each layer can be done on top of that of the layers before.
var layers = []map[string]damage{{
	"spaces":                   {margin("    "), "indentation"},
	"spaces, not when empty":   {then(margin("  "), stripped), "indentation"},
	"spaces, not on the first": {then(margin("   "), func(s string) string { return s[3:] }), "indentation"},
	"tab":                      {margin("\t"), "indentation"},
	"tabs for spaces":          {then(margin("    "), replacing("\n        ", "\n\t")), "indentation"},
	"no-break margin":          {margin("\u00a0\u00a0"), "no-break"},
	"no-break everywhere":      {replacing(" ", "\u00a0"), "no-break"},
	"mail":                     {margin("> "), "mail quoting"},
	"mail twice":               {then(margin("> > "), stripped), "mail quoting"},
	"trailing space":           {replacing("\n", " \n"), "trailing spaces"},
	"padded by a terminal":     {eachLine(func(l string) string { return fmt.Sprintf("%-100s", l) }), "trailing spaces"},
	"spaces on blank lines":    {replacing("\n\n", "\n \t\n"), "trailing spaces"},
	"one trailing space":       {func(s string) string { return strings.Replace(s, "\nsign-key", " \nsign-key", 1) }, "trailing spaces"},
	"double spacing":           {replacing("\n", "\n\n"), "extra blank lines"},
}, {
	"blank before": {around("\n\n", ""), "before the first"},
	"blanks after": {around("", "\n\n\n"), "extra blank lines"},
	"fence":        {around("```yaml\n", "```\n"), "Markdown fence"},
	"prose":        {around("Hi Ann,\n\nthe type: it is below\nnote: keep it\n", "Thanks\n\n-- \nBob\n/home/Bob/Downloads\n"), ""},
	"prompt":       {then(func(s string) string { return strings.TrimSuffix(s, "\n") }, around("$ snap known model\n", "me@host:~$ \n")), ""},
	"curl":         {around("HTTP/2 200\ncontent-type: application/x.ubuntu.assertion\nx-request-id: 12\n\n", ""), ""},
	"lead":         {func(s string) string { return "Here: " + strings.TrimLeft(s, " \t>\u00a0") }, ""},
	"NUL":          {around("", "\x00\x00"), "NUL"},
	"Ctrl-Z":       {around("", "\x1a"), "Ctrl-Z"},
}, {
	"CRLF":        {crlf, "CRLF"},
	"CR":          {replacing("\n", "\r"), "CR line"},
	"doubled CR":  {replacing("\n", "\r\r\n"), "CRLF"},
	"LF and CRLF": {mixedEndings("\n", "\r\n", "\r\n", "\r\r\n"), "CRLF"},
}}

func check(t *testing.T, name, input string, want ...string) *restored {
	t.Helper()
	result, err := restoreAll([]byte(input))
	if err != nil {
		t.Fatalf("%s: %v\n%q", name, err, input)
	}
	var got []string
	for _, piece := range result.Pieces {
		got = append(got, string(piece.Text))
	}
	if !slices.Equal(got, want) {
		t.Fatalf("%s:\n got %q\nwant %q\nfrom %q", name, got, want, input)
	}
	return result
}

func TestEachDamage(t *testing.T) {
	clean := append(samples(t), awkward()...)
	for _, layer := range layers {
		for name, d := range layer {
			for _, want := range clean {
				result := check(t, name, d.do(want), want)
				if !strings.Contains(fmt.Sprint(result.Repairs), d.note) || (d.note == "") != (len(result.Skipped) > 0) {
					t.Errorf("%s: repaired %v and skipped %v, want %q", name, result.Repairs, result.Skipped, d.note)
				}
			}
			check(t, name+", whole stream", d.do(strings.Join(clean, "\n")), clean...)
		}
	}
}

func pick[T any](r *rand.Rand, m map[string]T) (string, T) {
	name := slices.Sorted(maps.Keys(m))[r.IntN(len(m))]
	return name, m[name]
}

// Files with any mixture of damage, each its own, are joined by cat.
func TestMixtures(t *testing.T) {
	clean, r := append(samples(t), awkward()...), rand.New(rand.NewPCG(1, 2))
	for range 500 {
		var names, input string
		var want []string
		for range 1 + r.IntN(3) {
			text := clean[r.IntN(len(clean))]
			want = append(want, text)
			for _, layer := range layers {
				if name, d := pick(r, layer); r.IntN(2) == 0 {
					names, text = names+name+"; ", d.do(text)
				}
			}
			if name, save := pick(r, unicodeForms); r.IntN(3) == 0 && (input == "" || strings.Contains(name, "mark")) {
				names, text = names+name, save(text)
			}
			names, input = names+" + ", input+text
		}
		check(t, names, input, want...)
	}
}

func TestJoining(t *testing.T) {
	clean := samples(t)
	for _, between := range []string{"", "\n", "\n\n\n", "\n \n", "\r\n", "\ufeff", "\n\ufeff", "\n\n$ cat b\n", "\n```\n\nand\n\n```\n"} {
		var parts []string
		for _, text := range clean {
			parts = append(parts, strings.TrimSuffix(text, "\n"))
		}
		if result := check(t, between, strings.Join(parts, between), clean...); len(result.Repairs)+len(result.Skipped) == 0 {
			t.Errorf("joined by %q: nothing was noted", between)
		}
	}
	a, b := clean[0], clean[1]
	for first, saveFirst := range unicodeForms {
		for second, saveSecond := range unicodeForms {
			check(t, first+" + "+second, saveFirst(a)+saveSecond(b), a, b)
		}
		if strings.Contains(first, "mark") {
			check(t, first+" + echo", saveFirst(crlf(a))+"\n"+saveFirst(crlf(b))+"\n", a, b)
		}
	}
}

func refold(width int) func(string) string {
	return func(s string) string {
		n := strings.LastIndex(s, "\n\n") + 2
		lines := slices.Chunk([]byte(strings.ReplaceAll(s[n:], "\n", "")), width)
		return s[:n] + string(bytes.Join(slices.Collect(lines), []byte("\n"))) + "\n"
	}
}

func TestParticularDamage(t *testing.T) {
	var (
		latin    = signed("display-name: Zoë Müller Ángel", "")
		cyrillic = signed("display-name: Иван", "тело")
		blocks   = signed("empty: \nlist:\n  - \n  - a\ntext:\n    \n    one\n    \n      two\n    \nz: z", "")
		spaced   = signed("name: ends in a space \nnbsp: a\u00a0b\nlist:\n  - a\tb", "space \n \n")
		withCR   = signed("name: a\rb\r", "")
		dosBody  = signed("a: b", "one\r\n\r\ntwo\r\n")
		long     = signed("title: "+strings.Repeat("long ", 20)+"end", "")
		key      = samples(t)[0]
		unsorted = sign("authority-id: acme\nsign-key-sha3-384: " + testca.Digest(nil) + "\ntype: account\ntext:\n    a\n    \n    b")
	)
	for name, c := range map[string]struct {
		clean string
		do    func(string) string
	}{
		"Windows-1252":          {awkward()[0], in(charmap.Windows1252)},
		"Latin-1, CRLF":         {latin, then(crlf, in(charmap.ISO8859_1))},
		"Latin-1, no-break":     {latin, then(margin("\u00a0"), in(charmap.ISO8859_1))},
		"Windows-1251":          {cyrillic, in(charmap.Windows1251)},
		"mojibake":              {awkward()[0], misread(charmap.Windows1252)},
		"mojibake with a mark":  {latin, then(around("\ufeff", ""), misread(charmap.Windows1252))},
		"mojibake twice":        {latin, then(misread(charmap.ISO8859_1), misread(charmap.ISO8859_1))},
		"no-break, UTF-16":      {awkward()[0], then(margin("\u00a0"), unicodeForms["UTF-16LE"])},
		"PowerShell's >":        {latin, then(misread(charmap.CodePage437), crlf, unicodeForms["UTF-16LE marked"])},
		"blocks, CRLF":          {blocks, crlf},
		"blocks, stripped":      {blocks, stripped},
		"blocks, mailed":        {blocks, then(margin("> "), stripped, crlf)},
		"blocks, padded":        {blocks, eachLine(func(l string) string { return fmt.Sprintf("%-90s", l) })},
		"own spaces, CRLF":      {spaced, crlf},
		"own spaces and more":   {spaced, then(margin("  "), replacing("\n", "  \n"))},
		"own no-break space":    {spaced, replacing("\n  -", "\n\u00a0\u00a0-")},
		"own CR, indented":      {withCR, margin("  ")},
		"own CR, CRLF":          {withCR, crlf},
		"CRLF body, sed":        {dosBody, crlf},
		"CRLF body, unix2dos":   {dosBody, replacing("\r\n", "\r\n", "\n", "\r\n")},
		"all three endings":     {key, mixedEndings("\r", "\r\n", "\n")},
		"all three, shifted":    {key, mixedEndings("\r", "\n", "\r\n")},
		"signature at 64":       {key, then(refold(64), crlf)},
		"signature on one line": {key, then(refold(9999), margin(" "))},
		"signature with spaces": {key, then(refold(9999), replacing("WTp6", " WTp6"))},
		"blank lines lost":      {key, replacing("\n\n", "\n")},
		"blank lines doubled":   {key, replacing("\n\n", "\n\n\n")},
		"two more blank lines":  {latin, replacing("\n\n", "\n\n\n\n")},
		"wrapped by mail":       {long, replacing("long end", "long\nend", "384: ", "384:\n")},
		"wrapped by a terminal": {long, eachLine(func(l string) string { return strings.TrimSuffix(l[:min(80, len(l))]+"\n"+l[min(80, len(l)):], "\n") })},
		"another header order":  {unsorted, then(margin("  "), crlf)},
	} {
		t.Run(name, func(t *testing.T) {
			if result := check(t, name, c.do(c.clean), c.clean); len(result.Repairs) == 0 {
				t.Error("nothing was noted")
			}
		})
	}
}

func TestAGuessThatFitsByChanceLosesToTheRightOne(t *testing.T) {
	clean := signed("a: b\nc: d\ne: f\ng: h", "")
	content, signature, _ := strings.Cut(clean, "\n\n")
	sig, _ := pgp.ParseSignature([]byte(signature))
	for n := range 1 << 20 {
		spaces := func(shift int) string { return strings.Repeat(" ", n>>shift&31) + "\n" }
		damaged := replacing("b\n", "b"+spaces(0), "d\n", "d"+spaces(5), "f\n", "f"+spaces(10), "h\n", "h"+spaces(15))(content)
		if n > 0 && sig.Fits([]byte(damaged)) {
			check(t, "chance", crlf(damaged+"\n\n"+signature), clean)
			return
		}
	}
	t.Fatal("no damage fits by chance")
}

func TestCleanNeighboursAreNotAltered(t *testing.T) {
	plain := signed("a: b", "")
	for _, clean := range []string{
		signed("name: a space \ncr: here\r", "\r\n \n\xc2\xa0\x00a\x00b\x00c\x00d\x00e\x00f\x00g\x00"),
		signed("name: Ã©", ""),
		refold(64)(plain),
		strings.TrimSuffix(plain, "\n") + "\r\n",
		strings.Replace(plain, "\n\n", "\n\n\n", 1),
		sign("z: first\ntype: account\nsign-key-sha3-384: x\n\n"),
	} {
		check(t, "neighbour", crlf(plain)+"\n"+clean+"\n"+margin("  ")(plain), plain, clean, plain)
	}
}

// However an assertion is cut, and whatever stands beside it, what is left is not skipped.
func TestFragments(t *testing.T) {
	whole := signed("a: b", "")
	for _, text := range samples(t)[:3] {
		for n := 12; n < len(text)-24; n += 7 {
			for name, part := range map[string]string{"head": text[:n], "tail": text[n:], "ends": text[:n] + text[n+12:]} {
				for _, input := range []string{part, part + "\n\n" + whole, whole + part, crlf(whole + "\n" + part + "\n" + whole)} {
					if name == "head" && n < len("type: account-key\na") && !strings.HasSuffix(input, part) {
						continue
					}
					if result, err := restoreAll([]byte(input)); err == nil && allVerify(result, whole, text) {
						t.Fatalf("the %s, cut at %d, went unnoticed:\n%s", name, n, input)
					}
				}
			}
		}
	}
}

func TestFragmentInAnotherEncoding(t *testing.T) {
	whole := signed("a: b", "")
	if _, err := restoreAll([]byte(unicodeForms["UTF-16LE marked"](whole) + whole[len(whole)-200:])); err == nil {
		t.Error("it was skipped")
	}
}

func allVerify(result *restored, signed ...string) bool {
	return !slices.ContainsFunc(result.Pieces, func(p mend.Piece) bool { return !slices.Contains(signed, string(p.Text)) })
}

func TestHostileInputRunsOutOfBudget(t *testing.T) {
	edited := strings.Replace(signed("a: é\u00a0 \r\n\tb\n\nc", ""), "acme", "evil", 1)
	_, err := restoreAll([]byte(strings.Repeat(edited, 100)))
	if err == nil || !strings.Contains(err.Message, "too damaged") {
		t.Errorf("got %v", err)
	}
}

func FuzzAssertions(f *testing.F) {
	clean := signed("list:\n  - é\ntext:\n    a\n    \n    b", "body\n\n")
	f.Add([]byte(unicodeForms["UTF-16BE marked"](clean)))
	for _, layer := range layers {
		for _, d := range layer {
			f.Add([]byte(d.do(clean)))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		costtest.Repairing(t, len(data), func() { _, _ = restoreAll(data) })
		before := bytes.Clone(data)
		result, _ := restoreAll(data)
		if !bytes.Equal(data, before) {
			t.Fatal("the input was written to")
		}
		for _, piece := range result.Pieces {
			if line := piece.Line(1); line < 1 || line > len(data) {
				t.Fatalf("line %d", line)
			}
			// What was signed comes through a second repair as it is.
			if a, err := assertion.Parse(piece.Text); err == nil && a.Text("type") == "account" && strings.HasPrefix(clean, string(a.Content())+"\n\nAc") {
				if sig, err := pgp.ParseSignature(a.Signature()); err == nil && sig.Fits(a.Content()) {
					check(t, "again", string(piece.Text), string(piece.Text))
				}
			}
		}
	})
}

type restored struct {
	*mend.Result
	Pieces []mend.Piece
}

func restoreAll(data []byte) (r *restored, err *fault.Error) {
	r = &restored{}
	r.Result, err = mend.Assertions(data, func(p mend.Piece) { r.Pieces = append(r.Pieces, p) })
	return r, err
}
