package schema

import (
	"strings"

	"github.com/assertd/assertd/internal/form"
)

var repair = Type{
	Name:        "repair",
	Index:       []string{"brand-id", "repair-id"},
	Timestamped: true,
	Sequence:    true,
	title:       "summary",
	headers: form.Fields{
		form.Need("repair-id", form.Positive),
		form.Need("summary", form.Syntax("one line of text", func(s string) bool { return s != "" && !strings.ContainsAny(s, "\r\n") })),
		form.May("series", form.Strings),
		form.May("models", form.Strings),
		form.May("architectures", form.Strings),
		form.May("bases", form.ListOf(form.SnapName)),
		form.May("modes", form.ListOf(form.OneOf("run", "recover"))),
		form.May("disabled", form.Bool),
		timestamp,
	},
	checks: []check{selfIssued("brand-id"), checkRepairBases},
}

func checkRepairBases(d *Doc) *form.Flaw {
	if !d.Headers.Get("modes").Present() {
		return nil
	}
	for i, base := range d.Headers.Get("bases").List() {
		if name := base.Text(); name == "core" || name == "core16" || name == "core18" {
			return form.Wrong(base, "a base that has modes (core20 or later), as modes are listed").At(i).In("bases")
		}
	}
	return nil
}
