package bundle_test

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/costtest"
)

func sample(tb testing.TB, name string) string {
	tb.Helper()
	data, err := os.ReadFile("../../../testdata/samples/" + name + ".assert")
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func crlf(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") }

func TestCleanInputIsNotCopied(t *testing.T) {
	data := []byte(sample(t, "account") + "\n" + sample(t, "serial"))
	b, err := bundle.Read("f", data)
	if err != nil || len(b.Docs) != 2 || len(b.Notes) > 0 || &b.Docs[0].Bytes()[0] != &data[0] {
		t.Fatalf("got %+v, %v", b, err)
	}
}

func TestNotesAndPlacesCountTheFilesOwnLines(t *testing.T) {
	user, account := sample(t, "system-user"), sample(t, "account") // the first has 25 lines
	b, err := bundle.Read("f", []byte("Hi,\nhere:\n\n"+crlf(user)+account+"\nBye\n"))
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		"warning: f:1: skipped 2 lines of text around the assertions",
		"warning: f:4: repaired CRLF line endings",
		"warning: f:29: repaired assertions joined with no blank line between them",
		fmt.Sprintf("warning: f:%d: skipped 1 line of text around the assertions", 30+strings.Count(account, "\n")),
	}
	if got := fmt.Sprint(b.Notes); got != fmt.Sprint(want) || fmt.Sprint(b.Places) != "[f:4 f:29]" {
		t.Errorf("got %s at %v", got, b.Places)
	}
	if got := string(bundle.Encode(b.Docs)); got != user+"\n"+account {
		t.Errorf("got %q", got)
	}
}

func TestRefusals(t *testing.T) {
	user, key := sample(t, "system-user"), sample(t, "account-key")
	edit := func(s, old, with string) string { return strings.Replace(s, old, with, 1) }
	headers, signature, _ := strings.Cut(user, "\n\n")
	for _, c := range []struct {
		input string
		kind  fault.Kind
		line  int
		says  string
	}{
		{edit(user, "email", "Email"), assertion.Malformed, 4, `"Email" is not a header name`},
		{edit(user, "type", "Type"), assertion.Malformed, 1, `"Type" is not a header name`},
		{edit(user, "email: ", "email:"), assertion.Malformed, 4, "needs a space"},
		{edit(user, "  - pc", "   - pc"), assertion.Malformed, 5, "neither a value nor a block"},
		{edit(user, "system-user", "system-usr"), schema.UnknownType, 1, "system-usr"},
		{edit(user, "type: system-user\n", ""), schema.InvalidHeader, 1, "type"},
		{edit(user, "since: 2016", "since: 16"), schema.InvalidHeader, 11, "since"},
		{edit(key, "717", "716"), assertion.Malformed, 1, "the body has changed"},
		{edit(key, "717", "many"), assertion.Malformed, 1, "body-length must be a number"},
		{"Hi\n\n" + crlf(edit(user, "since: 2016", "since: 16")), schema.InvalidHeader, 13, "since"},
		{"\n" + crlf(edit(user, "email", "Email")), assertion.Malformed, 5, `"Email" is not a header name`},
		{headers + "\n", assertion.Malformed, 1, "no signature"},
		{crlf(headers + "\n"), assertion.Malformed, 1, "no signature"},
		{headers + "\n\n" + user, assertion.Malformed, 1, "no signature"},
		{user + "\n" + signature, assertion.Malformed, 27, "beginning is missing"},
		{user + "\ntype: acc", assertion.Malformed, 27, "no signature"},
		{signature, assertion.Malformed, 1, "beginning is missing"},
		{crlf(user[:len(user)-100]), pgp.MalformedSignature, 16, "cut short"},
	} {
		_, err := bundle.Read("f", []byte(c.input))
		if err == nil {
			t.Errorf("accepted %q", c.input)
		} else if e := fault.From(err); e.Kind != c.kind || e.File != "f" || e.Line != c.line || !strings.Contains(e.Message, c.says) {
			t.Errorf("got %v [%s], want line %d: %s", e, e.Kind, c.line, c.says)
		}
	}
}

func TestStrictNamesTheDamage(t *testing.T) {
	user := sample(t, "system-user")
	_, err := bundle.ReadStrict("f", []byte(crlf(user)))
	if !fault.Is(err, bundle.Damaged) || fault.From(err).Message != "the file has CRLF line endings; snapd refuses it, assertd ack repairs it" {
		t.Errorf("got %v", err)
	}
	// snapd's parser does not look into a signature, so this is well formed.
	b, err := bundle.ReadStrict("f", []byte(user+"```\n"))
	if err != nil || string(b.Docs[0].Bytes()) != user+"```\n" || !strings.Contains(fmt.Sprint(b.Notes), "f:26: the file has a Markdown fence") {
		t.Errorf("got %v, %v", b, err)
	}
}

func TestOtherFilesAreNamed(t *testing.T) {
	user := sample(t, "system-user")
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	_ = w.WriteHeader(&tar.Header{Name: "user.assert", Size: int64(len(user))})
	_, _ = io.WriteString(w, user)
	for input, want := range map[string]string{
		"":                                       "empty;",
		"\ufeff \r\n":                            "empty but for white space",
		"hsqs\x00\x01":                           "a snap package",
		archive.String():                         "a tar archive",
		"PK\x03\x04" + user:                      "a zip archive",
		"PK\x03\x04 [Content_Types].xml":         "a Word",
		"\x1f\x8b\x08":                           "a gzip archive",
		"%PDF-1.7\n" + user:                      "a PDF",
		`{\rtf1 ` + user:                         "a rich text",
		fmt.Sprintf("{\n  \"a\": %q}", user):     "JSON",
		"\xff\xfe{\x00\"\x00":                    "JSON",
		"<!DOCTYPE html>\n<title>Log in</title>": "a web page",
		"<html>\n" + strings.ReplaceAll(user, "\n", "<br>\n"):     "a web page",
		"name: hello\ntype: app\nversion: 1\n":                    "YAML",
		"name: pc\nmodel: x\n":                                    "YAML",
		"-----BEGIN OPENSSH PRIVATE KEY-----\nb3BlbnNzaC1rZQ==\n": "a private key",
		"ssh-ed25519 AAAAC3 me@host\n":                            "a bare public key",
		"\x00\x01\x02":                                            "binary data",
		"Dear Ann,\nI forgot the file.\n":                         "some other text",
	} {
		_, err := bundle.ReadFile("f", strings.NewReader(input))
		if !fault.Is(err, bundle.NoAssertions) || !strings.Contains(err.Error(), "f: the file is "+want) || !strings.Contains(err.Error(), "wanted") {
			t.Errorf("%.30q: got %v, want %s", input, err, want)
		}
		if _, err := bundle.Read("", []byte(input)); fault.Is(err, bundle.NoAssertions) != (input != "") {
			t.Errorf("%.30q as a request: got %v", input, err)
		}
	}
}

type zeros struct{ read int }

func (z *zeros) Read(p []byte) (int, error) {
	clear(p)
	z.read += len(p)
	return len(p), nil
}

func TestAHugeSnapIsNamedWithoutReadingIt(t *testing.T) {
	var endless zeros
	_, err := bundle.ReadFile("f", io.MultiReader(strings.NewReader("hsqs"), &endless))
	if !fault.Is(err, bundle.NoAssertions) || endless.read > 8192 {
		t.Errorf("got %v after %d bytes", err, endless.read)
	}
}

func FuzzRead(f *testing.F) {
	user := sample(f, "system-user")
	for _, seed := range []string{user, crlf(user), "Hi\n" + user + user, "```\n" + user + "```"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		costtest.Repairing(t, len(data), func() { _, _ = bundle.Read("f", data) })
		b, err := bundle.Read("f", data)
		_, strictErr := bundle.ReadStrict("f", data)
		if err != nil {
			return
		}
		if strictErr != nil && len(b.Notes) == 0 {
			t.Fatalf("repaired in silence: %v", strictErr)
		}
		again, err := bundle.ReadStrict("f", bundle.Encode(b.Docs))
		if err != nil || !slices.EqualFunc(b.Docs, again.Docs, func(x, y *schema.Doc) bool { return bytes.Equal(x.Content(), y.Content()) }) {
			t.Fatalf("what was read does not read back strictly: %v", err)
		}
	})
}
