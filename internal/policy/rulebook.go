package policy

import (
	"sync"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/format/schema"
)

// rulebook is a declaration's rules by side and interface. Each is parsed when it is
// first asked for, as a question needs few of them. Goroutines may share it.
type rulebook struct {
	doc          *schema.Doc
	plugs, slots map[string]lazyRule
	// adopted is set for a base-declaration that rests on an admin's word, not on a signature.
	adopted bool
}

type lazyRule func() (*constraint.Rule, error)

func newRulebook(doc *schema.Doc) rulebook {
	side := func(s Side) map[string]lazyRule {
		header := string(s) + "s"
		entries := doc.Headers.Get(header).Map()
		all := make(map[string]lazyRule, len(entries))
		for _, e := range entries {
			all[e.Name] = sync.OnceValues(func() (*constraint.Rule, error) {
				rules, flaw := constraint.ParseRules(assertion.Map{{Name: header, Value: assertion.NewMap(assertion.Map{e})}})
				if flaw != nil {
					_, err := doc.InterfaceRules() // which also says where
					return nil, err
				}
				return onSide(s, rules.Plugs, rules.Slots)[e.Name], nil
			})
		}
		return all
	}
	return rulebook{doc: doc, plugs: side(PlugSide), slots: side(SlotSide)}
}

func (b rulebook) on(s Side) map[string]lazyRule { return onSide(s, b.plugs, b.slots) }
