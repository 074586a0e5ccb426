package fault

import "testing"

func TestPrintable(t *testing.T) {
	for text, want := range map[string]string{
		"plain Größe 日本":      "plain Größe 日本",
		"\x1b[2J\a":           `\x1b[2J\a`,
		"one\ntwo\r\t":        `one\ntwo\r\t`,
		"\u009b\u202e\u2028x": `\u009b\u202e\u2028x`,
		"\xff\x7f":            `\xff\x7f`,
	} {
		if got := Printable(text); got != want {
			t.Errorf("Printable(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestRendering(t *testing.T) {
	err := Refuse(BadUsage, "two things:")
	err.Problems = []*Error{
		{File: "a\nb", Line: 3, Assertion: "model (x)", Message: "first", Hint: "mend it"},
		{Line: 9, Message: "second\nforged", Hint: "mend it"},
	}
	const want = "two things:\n - a\\nb:3: model (x): first\n - line 9: second\\nforged\n   next: mend it"
	if got := err.Error(); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}
