package mend_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/assertd/assertd/internal/format/mend"
)

func in(e encoding.Encoding) func(string) string {
	return func(s string) string {
		out, err := e.NewEncoder().String(s)
		if err != nil {
			panic(err)
		}
		return out
	}
}

var unicodeForms = map[string]func(string) string{
	"UTF-8":             strings.Clone,
	"UTF-8 with a mark": in(unicode.UTF8BOM),
	"UTF-16LE":          in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"UTF-16BE":          in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"UTF-16LE marked":   in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16BE marked":   in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	"UTF-32LE":          in(utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)),
	"UTF-32BE":          in(utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)),
	"UTF-32LE marked":   in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	"UTF-32BE marked":   in(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
}

func TestText(t *testing.T) {
	for name, save := range unicodeForms {
		for _, want := range []string{"{}", "{\"name\": \"Zoë 🙂 一上ひらがなひらがな\",\r\n\"a\": \"Āabcdefgh\"}\n"} {
			got, how := mend.Text([]byte(save(want)))
			if string(got) != want || (how == "") != (name == "UTF-8") {
				t.Errorf("%s: got %q (%s), want %q", name, got, how, want)
			}
		}
	}
}

func TestTextReplacesNothing(t *testing.T) {
	for _, data := range []string{"\xff\xfea\x00\x00\xd8b\x00", "\xff\xfea\x00b", "caf\xe9"} {
		if got, _ := mend.Text([]byte(data)); utf8.Valid(got) {
			t.Errorf("%q became valid: %q", data, got)
		}
	}
}
