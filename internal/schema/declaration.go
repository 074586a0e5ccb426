package schema

import (
	"github.com/assertd/assertd/internal/constraint"
	"github.com/assertd/assertd/internal/form"
)

var snapDeclaration = Type{
	Name:        "snap-declaration",
	Index:       []string{"series", "snap-id"},
	MaxFormat:   7,
	Timestamped: true,
	Searched:    []string{"snap-name", "snap-id", "publisher-id"},
	title:       "snap-name",
	headers: form.Fields{
		form.Need("snap-name", form.AnyString),
		form.Need("publisher-id", form.Text),
		form.May("refresh-control", form.Strings),
		form.May("auto-aliases", form.ListOf(alias)),
		form.May("aliases", form.ListOf(form.Record(form.Fields{
			form.Need("name", alias),
			form.Need("target", form.MixedLabel),
		}), form.UniqueBy("name"))),
		form.May("revision-authority", revisionAuthorities),
		timestamp,
	},
	checks:        []check{checkInterfaceRules},
	prerequisites: accountIn("publisher-id"),
	rules:         []rule{signedByTrusted},
	minFormat:     declarationFormat,
	advice: []check{
		usualSeries,
		documented("snap-id", form.SnapID),
		documented("snap-name", form.SnapName.OrEmpty()),
	},
}

var baseDeclaration = Type{
	Name:        "base-declaration",
	Index:       []string{"series"},
	Timestamped: true,
	headers:     form.Fields{timestamp},
	checks:      []check{checkInterfaceRules},
	rules:       []rule{signedByTrusted},
	advice:      []check{usualSeries},
}

var (
	aliasChars = form.Alnum.And("-_.")
	alias      = form.Syntax("an alias (a letter or digit, then those or - _ .)", func(s string) bool {
		return form.Alnum.Start(s) && aliasChars.Spell(s)
	})
)

// InterfaceRules returns the plug and slot rules of a snap-declaration or base-declaration.
func (d *Doc) InterfaceRules() (constraint.Rules, error) {
	rules, f := constraint.ParseRules(d.Headers)
	if f != nil {
		return rules, d.invalid(f)
	}
	return rules, nil
}

func checkInterfaceRules(d *Doc) *form.Flaw {
	_, f := constraint.ParseRules(d.Headers)
	return f
}

func declarationFormat(d *Doc) (int64, string) {
	rules, _ := constraint.ParseRules(d.Headers)
	return rules.MinFormat()
}
