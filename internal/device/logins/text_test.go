package logins

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

// Whatever the headers hold, the comment is two parts of one field, and marks the account as ours.
func TestCommentStaysOneField(t *testing.T) {
	text := rapid.StringOfN(rapid.OneOf(rapid.RuneFrom([]rune(":,\n\r\x00\x1b é")), rapid.Rune()), 0, 400, -1)
	rapid.Check(t, func(t *rapid.T) {
		l := &policy.Login{Email: text.Draw(t, "email"), Name: text.Draw(t, "name")}
		a := account{uid: 1000, comment: comment(l)}
		if strings.Count(a.comment, ",") != 1 || strings.Contains(a.comment, ":") || strings.ContainsFunc(a.comment, unicode.IsControl) || !utf8.ValidString(a.comment) {
			t.Fatalf("the comment is %q", a.comment)
		}
		if !a.madeFor(wire.User{Email: l.Email, UID: 1000}) || a.madeFor(wire.User{Email: l.Email, UID: 1001}) {
			t.Fatalf("%q is not told from other accounts", a.comment)
		}
	})
}

func TestSudoersNames(t *testing.T) {
	for name, want := range map[string]string{"jo": "jo", "all": "all", "10.0.0.1": `"10.0.0.1"`, "sha256": `"sha256"`} {
		if got := sudoersLine(name); got != want+" ALL=(ALL) NOPASSWD:ALL\n" {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestAutomaticAllowed(t *testing.T) {
	file := filepath.Join(t.TempDir(), "assertd")
	t.Setenv(AutomaticVariable, "") // restores it afterwards
	if err := os.Unsetenv(AutomaticVariable); err != nil {
		t.Fatal(err)
	}
	if !automaticAllowed(file) || automaticAllowed(filepath.Dir(file)) {
		t.Error("no file must mean yes, and an unreadable one no")
	}
	for text, want := range map[string]bool{
		"": false, "#V=yes": false, "V_OTHER=yes": false, "V=yes": true, "V=\"yes\"\r\n": true, "V=no\nexport V=yes": false, "V=no\n V = yes ": true,
		"V=no": false, "\ufeffV=no": false, "V=yes\nV=no": false, "V=": false, "V=1": false, "V=yes please": false, "V no": false, "V: no": false,
	} {
		if err := os.WriteFile(file, []byte(strings.ReplaceAll(text, "V", AutomaticVariable)), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := automaticAllowed(file); got != want {
			t.Errorf("%q gives %v", text, got)
		}
	}
	for value, want := range map[string]bool{"yes": true, "no": false, "": false, "maybe": false} {
		if t.Setenv(AutomaticVariable, value); automaticAllowed(file) != want {
			t.Errorf("%q in the environment does not give %v", value, want)
		}
	}
}
