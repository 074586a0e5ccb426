package schema

import (
	"bytes"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

// The ways in which decoding fails.
const (
	UnknownType fault.Kind = "unknown-type"
	// InvalidHeader also covers a body that the type refuses; the header is then "body".
	InvalidHeader fault.Kind = "invalid-header"
)

// body stands for the body in the path of a flaw.
const body = "body"

var (
	indexValue = header.Syntax(`some text without a "/"`, func(s string) bool {
		return s != "" && !strings.Contains(s, "/")
	})
	versionFields = header.Fields{header.May("format", header.Natural), header.May("revision", header.Natural)}
	withAuthority = header.Need("authority-id", header.Text)
	noAuthority   = header.Ban("authority-id", "in this type, which no account signs")
	signingKey    = header.Need("sign-key-sha3-384", header.Digest)
)

// Decode applies every rule that needs no other assertion. It adds a defaulted
// provenance to a's headers. Errors are *fault.Error, with lines counted from a's first.
func Decode(a *assertion.Assertion) (*Doc, error) {
	d, err := Load(a)
	if err != nil {
		return nil, err
	}
	f := d.checkSigner()
	if f == nil {
		f = d.Type.headers.Check(d.Headers)
	}
	if f == nil {
		f = header.First(d.Type.checks, d)
	}
	if f != nil {
		return nil, d.invalid(f)
	}
	return d, nil
}

// Load reads only the type, index, revision and format. It is for stored and
// built-in assertions, which must still open when a later release has stricter rules.
func Load(a *assertion.Assertion) (*Doc, error) {
	d := &Doc{Assertion: a, Type: find(a.Text("type"))}
	if d.Type == nil {
		return nil, d.unknownType()
	}
	d.Ref.Type = d.Type.Name
	f := d.readIndex()
	if f == nil {
		f = versionFields.Check(a.Headers)
	}
	if f != nil {
		return nil, d.invalid(f)
	}
	d.Format, d.Revision = d.number("format"), d.number("revision")
	return d, nil
}

func (d *Doc) readIndex() *header.Flaw {
	values := make([]string, 0, 5)
	for _, name := range d.Type.Index {
		v := d.Headers.Get(name)
		if name == provenance && !v.Present() {
			v = assertion.NewString(DefaultProvenance)
			d.Headers = append(d.Headers, assertion.Entry{Name: name, Value: v})
		}
		if f := indexValue.Check(v); f != nil {
			return f.In(name)
		}
		values = append(values, v.Text())
	}
	d.Ref.Key = strings.Join(values, "/")
	return nil
}

func (d *Doc) checkSigner() *header.Flaw {
	authority := &withAuthority
	if d.Type.NoAuthority {
		authority = &noAuthority
	}
	if f := authority.Check(d.Headers); f != nil || d.Unsigned() {
		return f
	}
	return signingKey.Check(d.Headers)
}

// AdoptRemedy is the next step for a base-declaration that is Unsigned.
const AdoptRemedy = "this is the unsigned one that snapd prints; an admin can adopt it with assertd base-declaration set"

// Unsigned recognises the placeholder in the assertions that snapd compiles in. It never verifies.
func (d *Doc) Unsigned() bool { return string(bytes.TrimRight(d.Signature(), "\n")) == "$builtin" }

func (d *Doc) unknownType() *fault.Error {
	v := d.Headers.Get("type")
	if v.Shape() != assertion.String {
		return d.invalid(header.Wrong(v, "the name of an assertion type").In("type"))
	}
	err := fault.Refuse(UnknownType, "there is no assertion type %s", fault.Quote(v.Text())).
		With("header", "type").With("value", v.Text())
	err.Line, err.Hint = d.HeaderLine("type"), suggestType(v.Text())
	return err
}

func (d *Doc) invalid(f *header.Flaw) *fault.Error {
	err := fault.Refuse(InvalidHeader, "%v", f).With("header", f.Where()).
		Next("have the signer correct it and sign again; an edit would break the signature")
	if d.Ref.Type == "base-declaration" && d.Unsigned() {
		err.Hint = AdoptRemedy
	}
	if f.Value != "" {
		err = err.With("value", f.Value)
	}
	err.Assertion, err.Line = d.Ref.String(), d.lineOf(f.Path)
	return err
}
