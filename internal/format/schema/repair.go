package schema

import (
	"strings"

	"github.com/assertd/assertd/internal/format/header"
)

var repair = Type{
	Name:        "repair",
	Index:       []string{"brand-id", "repair-id"},
	Timestamped: true,
	Sequence:    true,
	title:       "summary",
	headers: header.Fields{
		header.Need("repair-id", header.Positive),
		header.Need("summary", header.Syntax("one line of text", func(s string) bool { return s != "" && !strings.ContainsAny(s, "\r\n") })),
		header.May("series", header.Strings),
		header.May("models", header.Strings),
		header.May("architectures", header.Strings),
		header.May("bases", header.ListOf(header.SnapName)),
		header.May("modes", header.ListOf(header.OneOf("run", "recover"))),
		header.May("disabled", header.Bool),
		timestamp,
	},
	checks: []check{selfIssued("brand-id"), checkRepairBases},
}

func checkRepairBases(d *Doc) *header.Flaw {
	if !d.Headers.Get("modes").Present() {
		return nil
	}
	for i, base := range d.Headers.Get("bases").List() {
		if name := base.Text(); name == "core" || name == "core16" || name == "core18" {
			return header.Wrong(base, "a base that has modes (core20 or later), as modes are listed").At(i).In("bases")
		}
	}
	return nil
}
