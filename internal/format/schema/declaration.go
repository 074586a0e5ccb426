package schema

import (
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/format/header"
)

var snapDeclaration = Type{
	Name:        "snap-declaration",
	Index:       []string{"series", "snap-id"},
	MaxFormat:   7,
	Timestamped: true,
	Searched:    []string{"snap-name", "snap-id", "publisher-id"},
	title:       "snap-name",
	headers: header.Fields{
		header.Need("snap-name", header.AnyString),
		header.Need("publisher-id", header.Text),
		header.May("refresh-control", header.Strings),
		header.May("auto-aliases", header.ListOf(alias)),
		header.May("aliases", header.ListOf(header.Record(header.Fields{
			header.Need("name", alias),
			header.Need("target", header.MixedLabel),
		}), header.UniqueBy("name"))),
		header.May("revision-authority", revisionAuthorities),
		timestamp,
	},
	checks:        []check{checkInterfaceRules},
	prerequisites: accountIn("publisher-id"),
	rules:         []rule{signedByTrusted},
	minFormat:     declarationFormat,
	advice: []check{
		usualSeries,
		documented("snap-id", header.SnapID),
		documented("snap-name", header.SnapName.OrEmpty()),
	},
}

var baseDeclaration = Type{
	Name:        "base-declaration",
	Index:       []string{"series"},
	Timestamped: true,
	headers:     header.Fields{timestamp},
	checks:      []check{checkInterfaceRules},
	rules:       []rule{signedByTrusted},
	advice:      []check{usualSeries},
}

var (
	aliasChars = header.Alnum.And("-_.")
	alias      = header.Syntax("an alias (a letter or digit, then those or - _ .)", func(s string) bool {
		return header.Alnum.Start(s) && aliasChars.Spell(s)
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

func checkInterfaceRules(d *Doc) *header.Flaw {
	_, f := constraint.ParseRules(d.Headers)
	return f
}

func declarationFormat(d *Doc) (int64, string) {
	rules, _ := constraint.ParseRules(d.Headers)
	return rules.MinFormat()
}
