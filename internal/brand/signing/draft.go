// Package signing turns JSON into a signed assertion, and refuses beforehand what a device would
// refuse later. Start with Draft, or with Job, which is the whole of assertd sign.
//
// A Draft comes from FromJSON or from one of the functions for keys. Prepare lays it
// out for one key, CheckKey holds it against that key's account-key, and Sign finishes it.
package signing

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Draft is what is to be signed.
type Draft struct {
	headers assertion.Map
	body    []byte
	// file and json place errors. Both are empty for a draft that assertd wrote.
	file string
	json source
}

// NewDraft takes names and values in turn.
func NewDraft(pairs ...string) *Draft {
	d := &Draft{}
	for i := 0; i < len(pairs); i += 2 {
		d.Set(pairs[i], pairs[i+1])
	}
	return d
}

// FromJSON reads the input of snap sign from UTF-8 text. file is for messages.
func FromJSON(file string, text []byte, now time.Time) (*Draft, error) {
	d := &Draft{file: file, json: source{text, map[string]int{}}}
	headers, err := d.json.headers()
	if err != nil {
		return nil, d.locate(err)
	}
	body := headers.Get("body")
	d.headers, d.body = headers.Without("body"), []byte(body.Text())
	switch {
	case body.Present() && body.Shape() != assertion.String:
		err = invalid("body", "body is %v, but must be a string", body.Shape()).Next("write it as one JSON string")
	case d.headers.Text("type") == "confdb-schema" && len(d.body) > 0:
		err = d.normalizeSchema()
	case d.headers.Text("type") == "account-key":
		err = d.completeKey(now)
	}
	if err != nil {
		return nil, d.locate(err)
	}
	return d, nil
}

func (d *Draft) normalizeSchema() *fault.Error {
	var object map[string]any
	err := json.Unmarshal(d.body, &object)
	if err == nil {
		d.body, err = json.MarshalIndent(object, "", "  ")
	}
	if err != nil {
		return invalid("body", "body does not hold a JSON object: %v", err)
	}
	return nil
}

// Set gives a header a value.
func (d *Draft) Set(name, value string) { d.headers = d.headers.With(name, assertion.NewString(value)) }

// SetIfGiven is Set, except that an empty value changes nothing.
func (d *Draft) SetIfGiven(name, value string) {
	if value != "" {
		d.Set(name, value)
	}
}

// SetList gives a header a list of strings. An empty one leaves the header out.
func (d *Draft) SetList(name string, values ...string) {
	items := make([]assertion.Value, len(values))
	for i, value := range values {
		items[i] = assertion.NewString(value)
	}
	if d.headers = d.headers.Without(name); len(items) > 0 {
		d.headers = d.headers.With(name, assertion.NewList(items...))
	}
}

// SetBody gives the draft a body.
func (d *Draft) SetBody(body []byte) { d.body = body }

// Redraft starts from the headers and body of an assertion.
func Redraft(doc *schema.Doc) *Draft { return &Draft{headers: doc.Headers, body: doc.Body()} }

// SetFormat declares the lowest format that the headers need, unless a higher one is declared.
func (d *Draft) SetFormat() {
	doc, err := schema.Load(&assertion.Assertion{Headers: d.headers})
	if err != nil {
		return // Prepare says what is wrong
	}
	if least, _ := doc.MinFormat(); least > doc.Format {
		d.Set("format", strconv.FormatInt(least, 10))
	}
}

func (d *Draft) setDefault(name, value string) {
	if value != "" && !d.headers.Get(name).Present() {
		d.Set(name, value)
	}
}

const correctIt = "correct it and sign again"

func invalid(header, format string, args ...any) *fault.Error {
	return fault.Refuse(schema.InvalidHeader, format, args...).With("header", header).Next(correctIt)
}

// locate points an error at the input.
func (d *Draft) locate(err *fault.Error) error {
	err.File = d.file
	header := err.Facts["header"]
	if at, found := d.json.starts[header]; found && header != "" {
		err.Line = d.json.line(at)
	}
	return err
}

// Unsigned is an assertion that lacks only its signature.
type Unsigned struct {
	doc *schema.Doc
	// Warnings are about things that will be signed, but are probably mistakes.
	Warnings []string
}

// Prepare lays the draft out for a key, and applies every rule that needs no other assertion.
func (d *Draft) Prepare(key *pgp.PublicKey, now time.Time) (*Unsigned, error) {
	if err := d.checkComplete(); err != nil {
		return nil, d.locate(err)
	}
	u, err := d.prepare(key)
	if err != nil {
		// Readers speak of lines of the assertion, and to people who cannot change it.
		e := fault.From(err)
		e.Line, e.Assertion = 0, ""
		if e.Facts["header"] == "timestamp" {
			e.Hint = "correct it, or use --update-timestamp"
		} else if e.Kind != schema.UnknownType {
			e.Hint = correctIt
		}
		return nil, d.locate(e)
	}
	u.Warnings = slices.Concat(u.Warnings, slips(u.doc, now), timeWarnings(u.doc, now))
	return u, nil
}

// checkComplete names all that is missing at once, and the headers that may be slips for it.
func (d *Draft) checkComplete() *fault.Error {
	t, err := schema.Lookup(d.headers.Text("type"))
	if err != nil {
		return nil //nolint:nilerr // prepare says so
	}
	missing, strays := t.Missing(d.headers), t.Strays(d.headers)
	if len(missing) == 0 || len(missing) == 1 && len(strays) == 0 {
		return nil
	}
	var (
		names    []string
		problems []*fault.Error
	)
	for _, flaw := range missing {
		problem := invalid(flaw.Where(), "%v", flaw)
		if flaw.Where() == "timestamp" {
			problem.Message += ", which --update-timestamp sets"
		}
		names, problems = append(names, flaw.Where()), append(problems, problem)
	}
	for _, flaw := range strays {
		problems = append(problems, invalid(flaw.Where(), "%v", flaw))
	}
	e := invalid(names[0], "this %s lacks %s: %s", t.Name, fault.Count(len(names), "header"), strings.Join(names, ", "))
	for _, problem := range problems {
		problem.Hint = ""
	}
	e.Problems = problems
	return e
}

func (d *Draft) prepare(key *pgp.PublicKey) (*Unsigned, error) {
	name := d.headers.Text("type")
	t, err := schema.Lookup(name)
	if name == "" {
		return nil, invalid("type", `type must name an assertion type, as in "type": "model"`)
	} else if err != nil {
		e := fault.From(err).With("header", "type")
		e.Class = fault.Refused // it is in the input, not on the command line
		return nil, e
	}
	const placeholder = "unsigned"
	laidOut, err := assertion.Assemble(schema.Compose(t, d.headers, d.body, key.ID()), []byte(placeholder))
	if err != nil {
		return nil, err
	}
	// The rules also see the empty lists that cannot be written, as snap's do.
	asked := *laidOut
	asked.Headers = d.headers.Without("body-length").With("sign-key-sha3-384", assertion.NewString(key.ID()))
	if _, err := schema.Decode(&asked); err != nil {
		return nil, err
	}
	u := &Unsigned{}
	if u.doc, err = schema.Decode(laidOut); err != nil {
		return nil, err
	}
	if t.Name == "account-key" && d.headers.Get("constraints").Present() && !u.doc.Headers.Get("constraints").Present() {
		return nil, invalid("constraints", "constraints is empty, and leaving it out would let the key sign anything")
	}
	if !reflect.DeepEqual(u.meaning(asked.Headers), u.meaning(laidOut.Headers)) || !bytes.Equal(laidOut.Body(), d.body) {
		return nil, fault.Refuse(schema.InvalidHeader, "the headers cannot be written so that they read back the same")
	}
	return u, checkSignable(u.doc)
}

// meaning is the headers without what the layout may add or drop, in a form that can be compared.
func (u *Unsigned) meaning(headers assertion.Map) assertion.Value {
	headers = headers.Without("body-length")
	for _, name := range []string{"format", "revision"} {
		if n, ok := assertion.ParseInt(headers.Text(name)); ok && n == 0 {
			headers = headers.Without(name)
		}
	}
	return u.prune("", assertion.NewMap(headers))
}

// prune sorts maps, and drops empty lists and maps with a warning.
func (u *Unsigned) prune(path string, v assertion.Value) assertion.Value {
	var (
		items   []assertion.Value
		entries assertion.Map
	)
	for i, item := range v.List() {
		if item = u.prune(itemPath(path, i), item); item.Present() {
			items = append(items, item)
		}
	}
	for _, e := range v.Map().Sorted() {
		if e.Value = u.prune(entryPath(path, e.Name), e.Value); e.Value.Present() {
			entries = append(entries, e)
		}
	}
	switch {
	case v.Shape() == assertion.String:
		return v
	case items != nil:
		return assertion.NewList(items...)
	case entries != nil:
		return assertion.NewMap(entries)
	}
	u.Warnings = append(u.Warnings, path+" is empty, so it is left out, as if it had not been given")
	return assertion.Value{}
}

func checkSignable(doc *schema.Doc) error {
	least, feature := doc.MinFormat()
	switch {
	case doc.Format > doc.Type.MaxFormat:
		return invalid("format", "format is %d, but the highest for %s is %d", doc.Format, doc.Type.Name, doc.Type.MaxFormat)
	case doc.Format < least:
		return invalid("format", `%s needs format %d, but the format is %d: write "format": %q`, feature, least, doc.Format, strconv.FormatInt(least, 10))
	case doc.Type.Name == "account-key-request" && doc.Ref.Key != doc.SignKeyID():
		return invalid("body", "an account-key-request must be signed with the key in its body")
	}
	return nil
}

// Sign finishes the assertion with the signature that sign makes of its content.
func (u *Unsigned) Sign(sign func(content []byte) ([]byte, error)) (*schema.Doc, error) {
	signature, err := sign(u.doc.Content())
	if err != nil {
		return nil, err
	}
	signed, err := assertion.Assemble(u.doc.Content(), signature)
	if err != nil {
		return nil, err
	}
	return schema.Load(signed)
}

// Stamp sets the timestamp. Like every time that assertd writes it has whole
// seconds, so it is never before the start of a key made in the same second.
func (d *Draft) Stamp(now time.Time) { d.Set("timestamp", trust.Date(now)) }
