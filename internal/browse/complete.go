package browse

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// Partial is an unfinished word: the value of Header among the assertions of Type that match
// Filter. With no Header it is the name of a header, and with no Type a name for Show.
type Partial struct {
	Type   string `json:"type,omitempty"`
	Filter Filter `json:"headers,omitempty"`
	Header string `json:"header,omitempty"`
	Prefix string `json:"prefix"`
}

// Complete returns the first words, in order, that start with the prefix.
func (c *Catalog) Complete(p Partial) []string {
	words := least[string]{limits.Completions, strings.Compare, []string{}}
	offer := func(word string) {
		if word != "" && len(word) <= limits.CellBytes && strings.HasPrefix(word, p.Prefix) {
			words.add(strings.Clone(word))
		}
	}
	switch {
	case p.Type == "":
		c.eachName(offer)
	case p.Header == "":
		c.each(p.Type, p.Filter, func(doc *schema.Doc) {
			for _, e := range doc.Headers {
				if e.Value.Shape() == assertion.String && !slices.Contains(words.items, e.Name) {
					offer(e.Name)
				}
			}
		})
	case p.Header != "password": // which would end up in the shell's history
		c.each(p.Type, p.Filter, func(doc *schema.Doc) { offer(doc.Text(p.Header)) })
	}
	return words.items
}
