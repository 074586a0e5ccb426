package browse

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
)

// Description is all that is known of the things that have one name.
type Description struct {
	Subjects []*Subject `json:"subjects"`
	Omitted  int        `json:"omitted"`
}

// Subject is a snap, an account, a model, a key or a validation set.
type Subject struct {
	Kind string `json:"kind"`
	Name string `json:"name"`
	// Selector picks out its own assertion, for known and explain.
	Selector string         `json:"selector"`
	Standing trust.Standing `json:"standing"`
	// Verdict is the standing in a word, or why an assertion that stands is of no use.
	Verdict  string     `json:"verdict"`
	Facts    []Fact     `json:"facts"`
	Sections []*Section `json:"sections"`
}

// Fact is one line about a subject.
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Section is a table about a subject. Count includes the rows that there was no room for.
type Section struct {
	Title   string              `json:"title"`
	Columns []string            `json:"columns"`
	Rows    []map[string]string `json:"rows"`
	Count   int                 `json:"count"`

	// descending keeps the last rows, and puts them first.
	descending bool
}

// Show describes each snap, account, model, key and validation set that has this name, id or short id.
func (c *Catalog) Show(name string) (*Description, error) {
	if name == "" {
		return nil, fault.Usage("the name is empty").Next("name a snap, an account, a model or a key")
	}
	found := c.search(name)
	if found.count == 0 {
		return nil, c.unknownName(name)
	}
	d := &Description{Omitted: found.count - len(found.docs)}
	signed := c.countSigned(found.docs)
	for _, doc := range found.docs {
		s := &Subject{Selector: trust.Selector(doc.Ref), Standing: c.view.Standing(doc), Sections: []*Section{}}
		s.Verdict = c.verdict(doc, s.Standing)
		switch doc.Type.Name {
		case "snap-declaration":
			c.describeSnap(s, doc)
		case "account":
			c.describeAccount(s, doc)
		case "account-key":
			c.describeKey(s, doc, signed[doc.Ref.Key])
		case "model":
			c.describeModel(s, doc)
		case "validation-set":
			c.describeSet(s, doc)
		}
		s.fact("signed by", c.signer(doc))
		s.fact("assertion", "revision "+strconv.FormatInt(doc.Revision, 10)+prefixed(", of ", c.cell(doc, "timestamp")))
		d.Subjects = append(d.Subjects, s)
	}
	return d, nil
}

func (c *Catalog) signer(doc *schema.Doc) string {
	return c.cell(doc, "authority-id") + ", with the key " + fault.Quote(c.cell(doc, "sign-key-sha3-384"))
}

// prefixed is for a part of a sentence that may be absent.
func prefixed(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

func (s *Subject) fact(name, value string) {
	if value != "" {
		s.Facts = append(s.Facts, Fact{name, clip(value)})
	}
}

// headerFacts adds those of the headers that doc has.
func (c *Catalog) headerFacts(s *Subject, doc *schema.Doc, headers ...string) {
	for _, header := range headers {
		s.fact(header, c.cell(doc, header))
	}
}

func (s *Subject) section(title string, columns ...string) *Section {
	section := &Section{Title: title, Columns: columns, Rows: []map[string]string{}}
	s.Sections = append(s.Sections, section)
	return section
}

// add takes a cell for each column.
func (s *Section) add(cells ...string) {
	row := make(map[string]string, len(cells))
	for i, cell := range cells {
		row[s.Columns[i]] = clip(cell)
	}
	s.insert(row)
}

func (s *Section) insert(row map[string]string) {
	rows := least[map[string]string]{limits.ShownRows, func(a, b map[string]string) int {
		if s.descending {
			a, b = b, a
		}
		for _, title := range s.Columns {
			if order := Compare(a[title], b[title]); order != 0 {
				return order
			}
		}
		return -1 // rows that look alike are still two
	}, s.Rows}
	rows.add(row)
	s.Rows = rows.items
	s.Count++
}

// listing is a section of the assertions of one type that belong to a subject.
type listing struct {
	title, typeName string
	// filter's headers get no column, since they are the same in every row.
	filter Filter
	// also, if set, is a further condition.
	also       func(*schema.Doc) bool
	descending bool
}

// list adds nothing for a type that the caller may not see, since "none" would be false.
func (c *Catalog) list(s *Subject, l listing) {
	t, err := schema.Lookup(l.typeName)
	if err != nil || t.Secret && !c.admin {
		return
	}
	columns := Columns(t)
	for _, col := range layoutOf(t) {
		if _, same := l.filter[col.header]; same {
			columns = slices.DeleteFunc(columns, func(title string) bool { return title == col.title })
		}
	}
	section := s.section(l.title, columns...)
	section.descending = l.descending
	c.each(l.typeName, l.filter, func(doc *schema.Doc) {
		if l.also == nil || l.also(doc) {
			cells := c.Row(doc).Cells
			maps.DeleteFunc(cells, func(title, _ string) bool { return !slices.Contains(columns, title) })
			section.insert(cells)
		}
	})
}

// standingOf is the verdict for a section's standing column.
func (c *Catalog) standingOf(doc *schema.Doc) string {
	if doc == nil {
		return string(trust.Missing)
	}
	return c.verdict(doc, c.view.Standing(doc))
}

// fullName is OWNER/NAME, which Show takes back.
func (c *Catalog) fullName(doc *schema.Doc) string {
	switch doc.Type.Name {
	case "model":
		return c.cell(doc, "brand-id") + "/" + c.cell(doc, "model")
	case "validation-set":
		return c.cell(doc, "account-id") + "/" + c.cell(doc, "name") + "=" + c.cell(doc, "sequence")
	}
	return c.cell(doc, "account-id") + "/" + cmp.Or(c.cell(doc, "name"), doc.Ref.Key)
}

func (c *Catalog) accountNames(ids []string) string {
	var names []string
	for _, id := range ids {
		names = append(names, c.name(anAccount, id))
	}
	return strings.Join(names, ", ")
}
