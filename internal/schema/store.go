package schema

import (
	"net/url"

	"github.com/assertd/assertd/internal/form"
)

var store = Type{
	Name:        "store",
	Index:       []string{"store"},
	Timestamped: true,
	headers: form.Fields{
		form.Need("operator-id", form.Text),
		form.May("url", form.Syntax("an http or https URL with a host, and no query or fragment", isStoreURL).OrEmpty()),
		form.May("friendly-stores", form.Strings),
		form.May("location", form.AnyString),
		timestamp,
	},
	prerequisites: accountIn("operator-id"),
	rules:         []rule{signedByTrusted},
}

func isStoreURL(s string) bool {
	u, err := url.Parse(s)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Host != "" && u.RawQuery == "" && u.Fragment == ""
}
