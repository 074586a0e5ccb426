package identity

import (
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/mend"
)

// BadHeader is the kind of a line that gives no HTTP header.
const BadHeader fault.Kind = "invalid-http-header"

// AddHeader adds NAME=VALUE, or NAME: VALUE, to h. Its error never quotes the text, which holds a secret.
func AddHeader(h http.Header, text string) *fault.Error {
	cut := strings.IndexAny(text, "=:")
	if cut < 0 {
		return badHeader("a header must be NAME=VALUE")
	}
	name, value := strings.TrimSpace(text[:cut]), strings.TrimSpace(text[cut+1:])
	switch {
	case name == "" || strings.ContainsFunc(name, notInToken):
		return badHeader("a header's name must be ASCII letters, digits and dashes")
	case value == "":
		return badHeader("a header's value is empty")
	case strings.ContainsFunc(value, func(r rune) bool { return r != '\t' && !unicode.IsPrint(r) }):
		return badHeader("a header's value has a line break or an invisible character")
	case slices.Contains([]string{"host", "content-length", "content-type", "transfer-encoding"}, strings.ToLower(name)):
		return badHeader("the header " + name + " is set by assertd")
	}
	h.Add(name, value)
	return nil
}

func notInToken(r rune) bool {
	return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, r)
}

func badHeader(why string) *fault.Error {
	return fault.Refuse(BadHeader, "%s", why).Next("write it like api-key=SECRET")
}

// AddHeaderFile adds the headers of a file that has one on each line, apart from empty lines and # comments.
func AddHeaderFile(h http.Header, name string, data []byte) error {
	text, _ := mend.Text(data)
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n")
	found := false
	for i, line := range lines {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		if err := AddHeader(h, line); err != nil {
			err.File, err.Line = name, i+1
			return err
		}
		found = true
	}
	if !found {
		err := badHeader("it holds no header")
		err.File = name
		return err
	}
	return nil
}
