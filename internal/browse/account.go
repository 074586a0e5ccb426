package browse

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/format/schema"
)

func (c *Catalog) describeAccount(s *Subject, account *schema.Doc) {
	id := account.Text("account-id")
	s.Kind, s.Name = "account", c.name(anAccount, id)
	c.headerFacts(s, account, "account-id", "display-name", "validation")
	for _, l := range []listing{
		{title: "keys", typeName: "account-key", filter: Filter{"account-id": id}},
		{title: "snaps", typeName: "snap-declaration", filter: Filter{"publisher-id": id}},
		{title: "models", typeName: "model", filter: Filter{"brand-id": id}},
		{title: "validation sets", typeName: "validation-set", filter: Filter{"account-id": id}},
		{title: "stores", typeName: "store", filter: Filter{"operator-id": id}},
		{title: "system-users", typeName: "system-user", filter: Filter{"brand-id": id}},
	} {
		c.list(s, l)
	}
}

// work is some of what a key has signed.
type work struct{ typeName, standing string }

func (c *Catalog) describeKey(s *Subject, key *schema.Doc, signed map[work]int) {
	facts := c.view.KeyFacts(key)
	s.Kind, s.Name = "key", c.fullName(key)
	s.fact("id", facts.ID)
	s.fact("account", c.accountSummary(facts.Owner))
	if public, err := key.PublicKey(); err == nil {
		s.fact("size", strconv.Itoa(public.Bits())+" bits")
	}
	s.fact("since", facts.Since)
	s.fact("until", cmp.Or(facts.Until, "no end"))
	var types []string
	for _, entry := range key.Headers.Get("constraints").List() {
		headers := entry.Map().Get("headers").Map()
		if types = append(types, headers.Text("type")); len(headers) > 1 {
			types[len(types)-1] += " (on conditions)"
		}
	}
	s.fact("signs only", strings.Join(types, ", "))
	section := s.section("has signed", "type", "count", StandingColumn)
	for w, count := range signed {
		section.add(w.typeName, strconv.Itoa(count), w.standing)
	}
}

// countSigned counts the work of each key among docs, by its id. No index leads from a key to its work, so one scan serves them all.
func (c *Catalog) countSigned(docs []*schema.Doc) map[string]map[work]int {
	counts := map[string]map[work]int{}
	for _, doc := range docs {
		if doc.Type.Name == "account-key" {
			counts[doc.Ref.Key] = map[work]int{}
		}
	}
	if len(counts) == 0 {
		return nil
	}
	for _, typeName := range schema.Names() {
		c.each(typeName, nil, func(doc *schema.Doc) {
			if signed := counts[doc.SignKeyID()]; signed != nil {
				signed[work{typeName, c.standingOf(doc)}]++
			}
		})
	}
	return counts
}
