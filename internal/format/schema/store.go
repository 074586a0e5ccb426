package schema

import (
	"net/url"

	"github.com/assertd/assertd/internal/format/header"
)

var store = Type{
	Name:        "store",
	Index:       []string{"store"},
	Timestamped: true,
	headers: header.Fields{
		header.Need("operator-id", header.Text),
		header.May("url", header.Syntax("an http or https URL with a host, and no query or fragment", isStoreURL).OrEmpty()),
		header.May("friendly-stores", header.Strings),
		header.May("location", header.AnyString),
		timestamp,
	},
	prerequisites: accountIn("operator-id"),
	rules:         []rule{signedByTrusted},
}

func isStoreURL(s string) bool {
	u, err := url.Parse(s)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Host != "" && u.RawQuery == "" && u.Fragment == ""
}
