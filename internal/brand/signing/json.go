package signing

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/jsonsize"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// InvalidJSON is the kind of input that is not one JSON object with only one reading.
const InvalidJSON fault.Kind = "invalid-json"

const jsonSpace = " \t\r\n"

// source is JSON text, and where each header starts in it, by path.
type source struct {
	text   []byte
	starts map[string]int
}

func (s *source) line(offset int) int { return bytes.Count(s.text[:offset], []byte{'\n'}) + 1 }

func (s *source) refuse(offset int, kind fault.Kind, format string, args ...any) *fault.Error {
	column := strconv.Itoa(utf8.RuneCount(s.text[bytes.LastIndexByte(s.text[:offset], '\n')+1:offset]) + 1)
	return fault.Refuse(kind, "line %d, column %s: %s", s.line(offset), column, fmt.Sprintf(format, args...)).With("column", column)
}

// checkSort names an input that is another sort of file altogether, where a place in it would not help.
func (s *source) checkSort() *fault.Error {
	text := bytes.TrimLeft(s.text, jsonSpace)
	id, what := bundle.Identify(s.text)
	hint := `give the headers as a JSON object, such as {"type": "model", ...}`
	switch {
	case bytes.HasPrefix(text, []byte("type: ")) && bytes.Contains(text, []byte("\nsign-key-sha3-384: ")):
		id, what = "assertion", "an assertion that is signed already"
		hint = "give the headers as a JSON object; an account-key-request needs --certify, and an account-key --revoke"
	case text[0] == '{' && (id == "yaml" || id == "binary"): // JSON with a slip
		return nil
	case id == "yaml" || bytes.HasPrefix(text, []byte("type: ")) || bytes.HasPrefix(text, []byte("---\n")):
		id, what = "yaml", "YAML"
		hint = `write it as JSON, with every value in double quotes: {"type": "model", "series": "16", ...}`
	case id == "json" || id == "text" || id == "empty":
		return nil
	}
	return fault.Refuse(InvalidJSON, "the input is %s, not JSON", what).With("found", id).Next("%s", hint)
}

// checkSyntax also refuses what encoding/json would silently turn into U+FFFD.
func (s *source) checkSyntax() *fault.Error {
	start := len(s.text) - len(bytes.TrimLeft(s.text, jsonSpace))
	if start == len(s.text) {
		return fault.Refuse(InvalidJSON, "the input is empty").Next(`give a JSON object, such as {"type": "model", ...}`)
	}
	if err := s.checkSort(); err != nil {
		return err
	}
	if len(s.text) > limits.SignInput || jsonsize.Of(s.text).Values > limits.SignValues {
		return fault.Refuse(fault.TooLarge, "the JSON is over the limit of %d MiB or %d values", limits.SignInput>>20, limits.SignValues).
			Next("check that it is the right file")
	}
	for at := 0; at < len(s.text); {
		r, size := utf8.DecodeRune(s.text[at:])
		if r == utf8.RuneError && size == 1 {
			return s.refuse(at, InvalidJSON, "the byte %#02x is not valid UTF-8", s.text[at]).Next("save the file as UTF-8")
		}
		at += size
	}
	decoder := json.NewDecoder(bytes.NewReader(s.text))
	err := decoder.Decode(new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return s.syntaxError(max(int(syntax.Offset)-1, 0), syntax)
	} else if err != nil {
		return s.refuse(len(bytes.TrimRight(s.text, jsonSpace)), InvalidJSON, "the JSON ends too early").Next("close every quote, bracket and brace")
	}
	if rest := bytes.TrimLeft(s.text[decoder.InputOffset():], jsonSpace); len(rest) > 0 {
		return s.refuse(len(s.text)-len(rest), InvalidJSON, "more text follows the JSON: %s", fault.Quote(string(rest))).
			Next("give one object, in braces, and sign one assertion at a time")
	}
	if s.text[start] != '{' {
		return s.refuse(start, InvalidJSON, "the JSON is not an object").Next(`give the headers in braces: {"type": "model", ...}`)
	}
	return s.checkSurrogates()
}

func (s *source) syntaxError(at int, cause error) *fault.Error {
	r, _ := utf8.DecodeRune(s.text[at:])
	message, hint := cause.Error(), "correct the JSON there"
	if r >= utf8.RuneSelf { // encoding/json would name its first byte
		message = fmt.Sprintf("invalid character %q (%U)", r, r)
	}
	switch {
	case strings.HasSuffix(message, "in string literal"):
		hint = `close the quotes before it, or write a line break as \n and a tab as \t`
	case (r == '}' || r == ']') && bytes.HasSuffix(bytes.TrimRight(s.text[:at], jsonSpace), []byte{','}):
		hint = "remove the comma before it"
	case r == '`':
		hint = "remove the Markdown fences around the JSON"
	case r == '/' || r == '#':
		hint = "remove the comment; JSON has none"
	case r != '"' && unicode.Is(unicode.Quotation_Mark, r):
		hint = `use straight double quotes: "`
	case unicode.IsSpace(r):
		hint = "use plain spaces"
	}
	return s.refuse(at, InvalidJSON, "not JSON: %s", message).Next("%s", hint)
}

// checkSurrogates needs valid JSON, in which every backslash starts an escape.
func (s *source) checkSurrogates() *fault.Error {
	const width = len(`\u0000`)
	unit := func(at int) rune {
		if !bytes.HasPrefix(s.text[at:], []byte(`\u`)) {
			return 0
		}
		n, _ := strconv.ParseUint(string(s.text[at+2:at+width]), 16, 16)
		return rune(n)
	}
	for at := 0; at < len(s.text); at++ {
		switch first := unit(at); {
		case s.text[at] != '\\':
		case !utf16.IsSurrogate(first):
			at++
		case utf16.DecodeRune(first, unit(at+width)) == utf8.RuneError:
			return s.refuse(at, InvalidJSON, "%s is half of a surrogate pair, and no character", s.text[at:at+width]).Next("write the character itself, or both halves")
		default:
			at += 2*width - 1
		}
	}
	return nil
}

// headerReader walks valid JSON and gathers all that cannot be a header.
type headerReader struct {
	*source
	tokens   *json.Decoder
	problems []*fault.Error
}

func (s *source) headers() (assertion.Map, *fault.Error) {
	if err := s.checkSyntax(); err != nil {
		return nil, err
	}
	r := headerReader{source: s, tokens: json.NewDecoder(bytes.NewReader(s.text))}
	r.tokens.UseNumber()
	headers := r.value("", 0).Map()
	switch len(r.problems) {
	case 0:
		return headers, nil
	case 1:
		return nil, r.problems[0]
	}
	err := fault.Refuse(r.problems[0].Kind, "%d things need correcting", len(r.problems))
	err.Problems = r.problems
	return nil, err
}

func (r *headerReader) next() (token json.Token, start int) {
	start = len(r.text) - len(bytes.TrimLeft(r.text[r.tokens.InputOffset():], jsonSpace+",:"))
	token, _ = r.tokens.Token() // the syntax has been checked
	return token, start
}

// more stops early when there is enough to report, or the nesting is too deep to go on.
func (r *headerReader) more() bool {
	n := len(r.problems)
	if n >= limits.Problems || n > 0 && r.problems[n-1].Kind == fault.TooLarge {
		return false
	}
	if r.tokens.More() {
		return true
	}
	r.next() // the closing bracket
	return false
}

func (r *headerReader) problem(err *fault.Error) { r.problems = append(r.problems, err) }

func (r *headerReader) value(path string, depth int) assertion.Value {
	token, start := r.next()
	r.starts[path] = start
	switch token := token.(type) {
	case string:
		return assertion.NewString(token)
	case json.Delim:
		if depth > limits.Nesting {
			r.problem(r.refuse(start, fault.TooLarge, "lists and objects nest more than %d deep", limits.Nesting).Next("flatten them"))
		}
		if token == '{' {
			return r.object(path, depth)
		}
		var items []assertion.Value
		for r.more() {
			items = append(items, r.value(itemPath(path, len(items)), depth+1))
		}
		return assertion.NewList(items...)
	case nil:
		r.problem(r.refuse(start, schema.InvalidHeader, "%s is null, but every value must be a string", path).Next(`leave it out, or write "" or "null"`))
	default:
		written := fmt.Sprint(token)
		r.problem(r.refuse(start, schema.InvalidHeader, "%s is %.100s without quotes, but every value must be a string: write %s", path, written, quotedForm(path, written)).
			Next("put numbers, true and false in double quotes"))
	}
	return assertion.Value{}
}

// quotedForm shows a value as it should have been written, with its name unless it is a list item.
func quotedForm(path, value string) string {
	if strings.HasSuffix(path, "]") {
		return fault.Quote(value)
	}
	return fault.Quote(path[strings.LastIndexByte(path, '.')+1:]) + ": " + fault.Quote(value)
}

func (r *headerReader) object(path string, depth int) assertion.Value {
	var entries assertion.Map
	seen := map[string]int{}
	for r.more() {
		token, start := r.next()
		name, _ := token.(string)
		inner := entryPath(path, name)
		if first, twice := seen[name]; twice {
			r.problem(r.refuse(start, InvalidJSON, "%s is given twice, first on line %d", fault.Quote(inner), r.line(first)).Next("remove the duplicate"))
		} else if seen[name] = start; !assertion.ValidName(name) {
			r.problem(r.refuse(start, schema.InvalidHeader, "%s is not a header name", fault.Quote(name)).
				Next("start with a lower-case letter, and go on with those, digits and single inner dashes"))
		}
		entries = append(entries, assertion.Entry{Name: name, Value: r.value(inner, depth+1)})
	}
	return assertion.NewMap(entries)
}

// Paths are written as header.Flaw writes them: snaps[2].name.
func itemPath(path string, i int) string { return path + "[" + strconv.Itoa(i) + "]" }

func entryPath(path, name string) string {
	const most = 100 // or each item below a huge name would hold a copy of it
	name = name[:min(len(name), most)]
	if path == "" {
		return name
	}
	return path + "." + name
}
