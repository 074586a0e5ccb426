package browse

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// Cause is one reason why a query has no match.
type Cause struct {
	Reason  string `json:"reason"`
	Message string `json:"message"`
	// Header is the part of the query that is at fault, if one is.
	Header string `json:"header,omitempty"`
	// NewHeader and NewValue are what to ask in its place, if that is known.
	NewHeader string `json:"new-header,omitempty"`
	NewValue  string `json:"new-value,omitempty"`
}

// The reasons of a Cause.
const (
	NoSuchHeader = "no-such-header"
	NotText      = "not-text"
	OtherCase    = "other-letter-case"
	NameForID    = "name-for-id"
	ShortID      = "short-id"
	AmbiguousID  = "ambiguous-id"
	NoSuchValue  = "no-such-value"
	NoneStored   = "none-stored"
	NotTogether  = "not-together"
)

// term is one HEADER=VALUE, and what the assertions of the type have that is like it.
type term struct {
	header, value string

	matched bool
	// shape is that of the header where it is present, and a string if it ever is one.
	shape assertion.Shape
	// elsewhere is another header that has the value.
	elsewhere string
	near      string
	ids       least[string]
}

// Why says why no assertion of the type matches filter. It has nothing to say if one does.
func (c *Catalog) Why(t *schema.Type, filter Filter) []Cause {
	const namedIDs = 5
	var terms []*term
	// Each term is held against every assertion, so a caller may not choose how many there are.
	for _, header := range slices.Sorted(maps.Keys(filter))[:min(len(filter), limits.DiagnosedHeaders)] {
		terms = append(terms, &term{header: header, value: filter[header], ids: least[string]{limit: namedIDs, compare: strings.Compare}})
	}
	stored, matched := false, false
	c.each(t.Name, nil, func(doc *schema.Doc) {
		stored, matched = true, matched || doc.Matches(filter)
		for _, term := range terms {
			term.holdAgainst(doc)
		}
	})
	causes := []Cause{}
	if matched {
		return causes
	}
	for _, term := range terms {
		if cause := c.causeOf(t, term); cause != nil && (stored || cause.Reason != NoSuchValue) {
			cause.Header = term.header
			causes = append(causes, *cause)
		}
	}
	switch {
	case !stored:
		causes = append(causes, Cause{Reason: NoneStored, Message: "no " + t.Name + " is stored"})
	case len(causes) == 0:
		causes = append(causes, Cause{Reason: NotTogether, Message: "each header matches some " + t.Name + ", but none has them all"})
	}
	return causes
}

func (t *term) holdAgainst(doc *schema.Doc) {
	if t.matched {
		return
	}
	for _, e := range doc.Headers {
		switch text := e.Value.Text(); {
		case e.Name != t.header:
			if text == t.value && text != "" && (t.elsewhere == "" || related(t.header, e.Name)) {
				t.elsewhere = clip(e.Name)
			}
		case e.Value.Shape() != assertion.String:
			t.shape = cmp.Or(t.shape, e.Value.Shape())
		default:
			t.shape, t.matched = assertion.String, text == t.value
			if abbreviates(t.value, text) {
				t.ids.add(clip(text))
			}
			if t.header != "password" {
				t.near = nearer(t.value, t.near, text)
			}
		}
	}
}

// related reports whether one header's name is the start or the end of the other's, as name is of snap-name.
func related(a, b string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	return strings.HasPrefix(b, a+"-") || strings.HasSuffix(b, "-"+a) || b == "user"+a
}

func (c *Catalog) causeOf(t *schema.Type, term *term) *Cause {
	header, value := term.header, fault.Quote(term.value)
	switch {
	case term.matched:
		return nil
	case term.shape == assertion.Absent && !slices.Contains(t.HeaderNames(), header):
		return c.noSuchHeader(t, term)
	case term.shape != assertion.Absent && term.shape != assertion.String:
		return because(NotText, "%s is %v, and only a header with a plain value can be matched", header, term.shape)
	case len(term.ids.items) == 1:
		return because(ShortID, "%s is only the start of an id", value).try(header, term.ids.items[0])
	case len(term.ids.items) > 1:
		return because(AmbiguousID, "%s is the start of several ids, such as %s", value, strings.Join(term.ids.items, ", "))
	case term.near != "" && strings.EqualFold(term.near, term.value):
		return because(OtherCase, "letter case matters: the %s is %s, not %s", header, fault.Quote(term.near), value).try(header, term.near)
	}
	if r := referentOf(header); r != nil {
		if id := c.idOf(r, term.value); id != "" && id != term.value {
			return because(NameForID, "%s is the name of %s, and %s wants its id", value, withArticle(r.noun), header).try(header, id)
		}
	}
	cause := because(NoSuchValue, "no %s has the %s %s", t.Name, header, value)
	switch {
	case term.elsewhere != "" && (related(header, term.elsewhere) || referentOf(header) == nil && referentOf(term.elsewhere) != nil):
		return cause.try(term.elsewhere, term.value)
	case term.near != "" && strings.ContainsFunc(term.value, func(r rune) bool { return r > '9' }): // a near number is just another one
		return cause.try(header, term.near)
	}
	return cause
}

func (c *Catalog) noSuchHeader(t *schema.Type, term *term) *Cause {
	names := t.HeaderNames()
	cause := because(NoSuchHeader, "%s has no header %s", t.Name, fault.Quote(term.header))
	near := cmp.Or(schema.Nearest(term.header, names...), term.elsewhere)
	// What a type is about comes before who signed it.
	candidates := slices.Concat(t.Index, t.Searched, names)
	for _, name := range candidates {
		r := referentOf(name)
		if r == nil || near != "" && name != near {
			continue
		}
		stem, _, _ := strings.Cut(name, "-id")
		if near == "" && !related(term.header, stem+"-name") && term.header != stem+"-name" && term.header != r.nameHeader {
			continue
		}
		if id := c.idOf(r, term.value); id != "" && id != term.value {
			cause.Message += fmt.Sprintf("; it gives the %s by its id, in %s", r.noun, name)
			return cause.try(name, id)
		}
	}
	if i := slices.IndexFunc(candidates, func(name string) bool { return related(term.header, name) }); near == "" && i >= 0 {
		near = candidates[i]
	}
	switch {
	case near != "":
		cause.Message += "; the nearest is " + near
		return cause.try(near, term.value)
	case slices.Contains(names, aSnap.idHeader) && (term.header == aSnap.nameHeader || term.header == "name"):
		cause.Message += "; it gives the snap by its id, in snap-id, and no snap is known as " + fault.Quote(term.value)
	default:
		cause.Message += "; it has " + strings.Join(names, ", ")
	}
	return cause
}

// idOf returns the id of something that has this name, in any letter case; "" if nothing has.
func (c *Catalog) idOf(r *referent, name string) (id string) {
	for _, spelling := range []string{strings.ToLower(name), name} {
		c.each(r.typeName, Filter{r.nameHeader: spelling}, func(doc *schema.Doc) { id = clip(doc.Text(r.idHeader)) })
	}
	if name == "" {
		return ""
	}
	return id
}

func because(reason, format string, args ...any) *Cause {
	return &Cause{Reason: reason, Message: fmt.Sprintf(format, args...)}
}

func (c *Cause) try(header, value string) *Cause {
	c.NewHeader, c.NewValue = header, value
	return c
}

func withArticle(noun string) string {
	if noun == anAccount.noun {
		return "an " + noun
	}
	return "a " + noun
}
