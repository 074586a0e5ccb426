package policy

import (
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// NotABaseDeclaration is the kind of a text that cannot be adopted.
const NotABaseDeclaration fault.Kind = "not-a-base-declaration"

// AdoptHint tells people how to get a base-declaration.
const AdoptHint = "adopt snapd's: snap debug base-declaration | sudo assertd base-declaration set -"

// BaseSource says where the base-declaration in force comes from.
type BaseSource string

// The sources. A signed one wins, even if it does not stand: giving way would lift its denials.
const (
	NoBase      BaseSource = "none"
	SignedBase  BaseSource = "signed"
	AdoptedBase BaseSource = "adopted"
)

// Base is a base-declaration, ready for any number of questions. The zero value is none.
type Base struct{ rulebook }

// NewSignedBase takes a stored base-declaration.
func NewSignedBase(doc *schema.Doc) Base { return Base{newRulebook(doc)} }

// Doc returns the assertion, or nil.
func (b Base) Doc() *schema.Doc { return b.doc }

// Source says where it comes from.
func (b Base) Source() BaseSource {
	switch {
	case b.doc == nil:
		return NoBase
	case b.adopted:
		return AdoptedBase
	}
	return SignedBase
}

// Rules counts the plug rules and the slot rules.
func (b Base) Rules() (plugs, slots int) { return len(b.plugs), len(b.slots) }

// LoadAdoptedBase takes the bytes of a base-declaration that AdoptBase has accepted.
func LoadAdoptedBase(text string) (Base, error) {
	doc, err := schema.LoadBytes([]byte(text))
	if err != nil {
		return Base{}, err
	}
	b := Base{newRulebook(doc)}
	b.adopted = true
	return b, nil
}

// AdoptBase checks what snap debug base-declaration prints: an assertion with $builtin
// for a signature and, in older versions of snapd, no timestamp.
func AdoptBase(text string) (Base, error) {
	const again = "save it again, unchanged: snap debug base-declaration > FILE"
	refuse := func(format string, args ...any) *fault.Error {
		return fault.Refuse(NotABaseDeclaration, format, args...).Next(again)
	}
	text, skipped := tidy(text)
	first, _, _ := strings.Cut(text, "\n")
	switch {
	case first == "":
		return Base{}, refuse("it is empty, so the command that should have printed a base-declaration may have failed")
	case first != "type: base-declaration":
		return Base{}, refuse(`it starts with %s, not with "type: base-declaration"`, fault.Quote(first))
	case strings.Contains(text, "\nsign-key-sha3-384: ") && !strings.HasSuffix(text, "\n$builtin\n"):
		return Base{}, refuse("it is a signed base-declaration, which needs no adopting").Next("add it with assertd ack")
	case !strings.HasSuffix(text, "\n\n$builtin\n"):
		return Base{}, refuse("it does not end with an empty line and $builtin, so rules may be lacking")
	}
	b, err := LoadAdoptedBase(text)
	if err == nil {
		_, err = b.doc.InterfaceRules()
	}
	if err != nil {
		e := fault.From(err).Next(again)
		if e.Line > 0 {
			e.Line += skipped
		}
		return Base{}, e
	}
	switch series := b.doc.Text("series"); {
	case !b.doc.Unsigned() || len(b.doc.Body()) > 0:
		return Base{}, refuse("an empty line parts its rules")
	case series != schema.Series:
		return Base{}, refuse("it is for the series %s, not %s", fault.Quote(series), schema.Series)
	}
	return b, nil
}

// tidy undoes what editors do to line ends, and says how many empty lines it took from the start.
// Nothing is signed, so there are no exact bytes to keep.
func tidy(text string) (_ string, skipped int) {
	var b strings.Builder
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)) {
		if line = strings.TrimRight(line, " \t\n"); line == "" && b.Len() == 0 {
			skipped++
			continue
		}
		b.WriteString(line)
		b.WriteByte('\n')
	}
	return strings.TrimRight(b.String(), "\n") + "\n", skipped
}
