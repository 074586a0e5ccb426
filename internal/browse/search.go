package browse

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// subjects gathers the assertions that a name means.
type subjects struct {
	docs  []*schema.Doc
	count int
}

func (s *subjects) add(doc *schema.Doc) {
	if doc == nil || slices.ContainsFunc(s.docs, func(d *schema.Doc) bool { return d.Ref == doc.Ref }) {
		return
	}
	if s.count++; len(s.docs) < limits.ShownSubjects {
		s.docs = append(s.docs, doc)
	}
}

// search tries the indexes first. Only a short id needs a scan.
func (c *Catalog) search(name string) *subjects {
	found := &subjects{}
	parts := strings.Split(TrimDefaults(name), "/")
	switch len(parts) {
	case 1:
		c.searchWord(found, parts[0])
	case 2:
		owners := &subjects{}
		c.searchNamed(owners, anAccount, parts[0])
		if owners.count == 0 {
			c.searchShortID(owners, anAccount, parts[0])
		}
		for _, owner := range owners.docs {
			c.searchOwned(found, owner.Ref.Key, parts[1])
		}
	}
	return found
}

func (c *Catalog) searchWord(found *subjects, word string) {
	c.searchNamed(found, aSnap, word)
	c.searchNamed(found, anAccount, word)
	found.add(c.view.Get(schema.KeyRef(word)))
	c.searchOwned(found, "", word)
	if _, short := IDPrefix(word); found.count > 0 || !short {
		return
	}
	for _, r := range []*referent{aSnap, anAccount, aKey} {
		c.searchShortID(found, r, word)
	}
	// A file's digest stands for its snap.
	for _, file := range []struct{ typeName, digest string }{{"snap-revision", "snap-sha3-384"}, {"snap-resource-revision", "resource-sha3-384"}} {
		c.each(file.typeName, nil, func(doc *schema.Doc) {
			if abbreviates(word, doc.Text(file.digest)) {
				found.add(c.view.Get(schema.DeclarationRef(doc.Text("snap-id"))))
			}
		})
	}
}

func (c *Catalog) searchNamed(found *subjects, r *referent, word string) {
	if word != "" {
		found.add(c.view.Get(r.ref(word)))
		c.each(r.typeName, Filter{r.nameHeader: word}, found.add)
	}
}

func (c *Catalog) searchShortID(found *subjects, r *referent, word string) {
	c.each(r.typeName, nil, func(doc *schema.Doc) {
		if abbreviates(word, doc.Text(r.idHeader)) {
			found.add(doc)
		}
	})
}

// searchOwned finds the models, keys and validation sets of this name. An empty owner is any.
func (c *Catalog) searchOwned(found *subjects, owner, name string) {
	owned := func(header string, filter Filter) Filter {
		if owner != "" {
			filter[header] = owner
		}
		return filter
	}
	c.each("model", owned("brand-id", Filter{"model": name}), found.add)
	c.each("account-key", owned("account-id", Filter{"name": name}), found.add)
	if set, sequence, pinned := strings.Cut(name, "="); pinned {
		c.each("validation-set", owned("account-id", Filter{"name": set, "sequence": sequence}), found.add)
		return
	}
	c.each("validation-set", owned("account-id", Filter{"name": name}), func(doc *schema.Doc) {
		i := slices.IndexFunc(found.docs, func(d *schema.Doc) bool { return d.Type == doc.Type && d.Authority() == doc.Authority() })
		if i < 0 {
			found.add(doc)
		} else if sequenceOf(doc) > sequenceOf(found.docs[i]) {
			found.docs[i] = doc
		}
	})
}

// eachName offers the names that Show knows.
func (c *Catalog) eachName(fn func(name string)) {
	for _, r := range []*referent{aSnap, anAccount} {
		c.each(r.typeName, nil, func(doc *schema.Doc) { fn(doc.Text(r.nameHeader)) })
	}
	for _, owned := range []struct{ typeName, owner, name string }{
		{"model", "brand-id", "model"}, {"account-key", "account-id", "name"}, {"validation-set", "account-id", "name"},
	} {
		c.each(owned.typeName, nil, func(doc *schema.Doc) {
			if name := doc.Text(owned.name); name != "" {
				fn(name)
				fn(c.cell(doc, owned.owner) + "/" + name)
			}
		})
	}
}

func (c *Catalog) unknownName(name string) error {
	err := fault.Missing(fault.NotFound, "no snap, account, model, key or validation set is known as %s", fault.Quote(name)).With("name", name)
	if _, notAType := schema.Lookup(name); notAType == nil {
		return err.Next("that is a type of assertion; try: assertd list %s", name)
	}
	near := ""
	c.eachName(func(candidate string) { near = nearer(name, near, candidate) })
	if near != "" {
		return err.Next("did you mean %s?", fault.Quote(near))
	}
	return err.Next("see what is stored: assertd list")
}

// nearer returns whichever of the best so far and a candidate is the likelier meaning of word; "" if neither is likely.
func nearer(word, best, candidate string) string {
	if strings.EqualFold(word, best) {
		return best
	}
	if strings.EqualFold(word, candidate) || candidate != "" && !IsLongID(candidate) && schema.Nearest(word, best, candidate) == candidate {
		return clip(candidate)
	}
	return best
}
