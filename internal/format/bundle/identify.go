package bundle

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/mend"
)

// NoAssertions is the kind of a file that holds something else, or nothing.
const NoAssertions fault.Kind = "not-an-assertion"

// sniffLength is how much of a file tells what it is.
const sniffLength = 1024

// format is something that people give in place of assertions. id is for programs.
type format struct{ id, what, next string }

const (
	giveAssertions = "give the file of signed assertions, which usually ends in .assert or .model"
	unpack         = "unpack it, and give the .assert files inside"
	getOriginal    = "get the original .assert file, or save the assertions in it as plain text"
	signIt         = "if it holds the headers of an assertion, sign it first with assertd sign; otherwise give the .assert file"
)

var (
	emptyFile  = format{"empty", "empty", "copy or download it again; whatever wrote it may have failed"}
	blankFile  = format{"empty", "empty but for white space", emptyFile.next}
	directory  = format{"directory", "a directory", "name the files in it, as in DIRECTORY/*.assert"}
	snapFile   = format{"snap", "a snap package (squashfs)", `give the .assert file that "snap download" or "assertd download" puts beside the .snap`}
	zipFile    = format{"archive", "a zip archive", unpack}
	tarFile    = format{"archive", "a tar archive", unpack}
	wordFile   = format{"document", "a Word or other office document", getOriginal}
	jsonFile   = format{"json", "JSON", signIt}
	yamlFile   = format{"yaml", "YAML", signIt}
	webPage    = format{"html", "a web page (HTML)", "download the raw file, not the page that shows it; a proxy or a login page may also have answered in its place"}
	xmlFile    = format{"xml", "XML", giveAssertions}
	privateKey = format{"private-key", "a private key", "keep it secret, and give the signed account-key assertion for its public half"}
	publicKey  = format{"public-key", "a bare public key or certificate", "give the signed account-key assertion that holds the key"}
	binaryFile = format{"binary", "binary data", giveAssertions}
	otherText  = format{"text", "some other text", giveAssertions}
)

var magics = [...]struct {
	start string
	format
}{
	{"hsqs", snapFile},
	{"PK\x03\x04", zipFile},
	{"PK\x05\x06", zipFile},
	{"\x1f\x8b", format{"archive", "a gzip archive", unpack}},
	{"\xfd7zXZ\x00", format{"archive", "an xz archive", unpack}},
	{"\x28\xb5\x2f\xfd", format{"archive", "a zstd archive", unpack}},
	{"BZh", format{"archive", "a bzip2 archive", unpack}},
	{"7z\xbc\xaf", format{"archive", "a 7-Zip archive", unpack}},
	{"Rar!\x1a", format{"archive", "a RAR archive", unpack}},
	{"!<arch>\n", format{"archive", "a Debian package or ar archive", giveAssertions}},
	{"%PDF-", format{"document", "a PDF document", getOriginal}},
	{`{\rtf`, format{"document", "a rich text (RTF) document", getOriginal}},
	{"\xd0\xcf\x11\xe0", wordFile},
	{"\x89PNG", format{"image", "a PNG image", giveAssertions}},
	{"\xff\xd8\xff", format{"image", "a JPEG image", giveAssertions}},
	{"\x7fELF", format{"program", "a program", giveAssertions}},
	{"\x00\x05\x16\x07", format{"binary", "the metadata that macOS keeps beside a file", `give the file of the same name without "._"`}},
}

func (f format) refusal(name string) *fault.Error {
	subject := "the file"
	if name == "" || f == directory {
		subject = "this"
	}
	e := fault.Refuse(NoAssertions, `%s is %s; wanted are assertions: signed text that starts with "type: "`, subject, f.what).
		With("found", f.id).Next("%s", f.next)
	e.File = name
	return e
}

// container recognises the formats that are never searched for assertions, even if some show through.
func container(data []byte) (format, bool) {
	const tarMagicAt = 257
	head := string(data[:min(len(data), sniffLength)])
	for _, m := range magics {
		if !strings.HasPrefix(head, m.start) {
			continue
		}
		if m.format == zipFile && containsAny(head, "[Content_Types].xml", "word/", "_rels/", "opendocument") {
			return wordFile, true
		}
		return m.format, true
	}
	// A tar file starts with a name that is padded with NULs.
	return tarFile, len(head) > tarMagicAt && head[tarMagicAt-1] == 0 && strings.HasPrefix(head[tarMagicAt:], "ustar")
}

// Identify says what sort of file data is, for a reader that wanted something else than
// assertions: a stable id such as "yaml", and words that complete "the file is".
// Text that it does not know has the id "text".
func Identify(data []byte) (id, what string) {
	f, found := container(data)
	if !found {
		f, _ = identify(data)
	}
	return f.id, f.what
}

// identify names an input in which no assertion was found. It is certain if
// that name says more than any part of the input that resembles an assertion.
func identify(data []byte) (f format, certain bool) {
	text, _ := mend.Text(data[:min(len(data), 4*sniffLength)])
	head := strings.ToLower(string(bytes.TrimSpace(text)))
	first, _, _ := strings.Cut(head, "\n")
	switch packed := strings.Join(strings.Fields(head), ""); {
	case head == "" && len(data) <= 4*sniffLength:
		return blankFile, true
	case hasAnyPrefix(packed, `{"`, "{}", "[{", `["`, "[]"):
		return jsonFile, true
	case strings.HasPrefix(head, "<") && containsAny(head, "<html", "<!doctype html", "<head", "<body", "<div", "<pre", "<meta"):
		return webPage, true
	case strings.HasPrefix(head, "<?xml"):
		return xmlFile, true
	case strings.HasPrefix(first, "-----begin ") && strings.Contains(first, "private key"):
		return privateKey, true
	case strings.HasPrefix(first, "-----begin ") && containsAny(first, "public key", "certificate"),
		hasAnyPrefix(head, "ssh-rsa ", "ssh-ed25519 ", "ecdsa-sha2-", "acbbtqrwhcga", "acbatqrwhcga"):
		return publicKey, true
	case strings.ContainsFunc(head, func(r rune) bool { return r < ' ' && r != 0x1b && !unicode.IsSpace(r) }):
		return binaryFile, false
	case isYAML(head):
		// Signers put "type" first, and a fragment that has lost it still names its key.
		return yamlFile, !containsAny(head, "authority-id:", "-sha3-384:", "timestamp:") && !strings.HasPrefix(head, "type:")
	}
	return otherText, false
}

// isYAML looks for a document marker, or for keys on the first two lines that are not comments.
func isYAML(head string) bool {
	keys := 0
	for line := range strings.Lines(head) {
		line = strings.TrimSpace(line)
		name, _, found := strings.Cut(strings.TrimPrefix(line, "- "), ":")
		switch {
		case line == "" || line[0] == '#':
		case line == "---" || found && assertion.ValidName(strings.ReplaceAll(name, "_", "-")) || keys > 0 && line[0] == '-':
			keys++
		default:
			return keys > 1
		}
	}
	return keys > 1
}

func containsAny(s string, parts ...string) bool { return anyOf(s, parts, strings.Contains) }

func hasAnyPrefix(s string, parts ...string) bool { return anyOf(s, parts, strings.HasPrefix) }

func anyOf(s string, parts []string, has func(s, part string) bool) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return has(s, part) })
}
