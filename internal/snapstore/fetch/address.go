package fetch

import (
	"net/url"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
)

// Canonical's stores.
const (
	DefaultURL = "https://api.snapcraft.io/"
	stagingURL = "https://api.staging.snapcraft.io/"
)

// URLVariable is the setting that names the store.
const URLVariable = "ASSERTD_STORE_URL"

// Address is a base URL and where it came from. The URL may hold credentials, so messages name only Source.
type Address struct{ URL, Source string }

// Addresses says where to ask. snapd's variables can send the two kinds of request to different places.
type Addresses struct{ Assertions, Snaps Address }

// At sends every request to one address.
func At(url, source string) Addresses { return Addresses{Address{url, source}, Address{url, source}} }

// Choose takes the first there is of: the --store-url flag, the environment, the URL
// that named finds, and Canonical's store. It calls named only if it gets that far.
func Choose(flag string, getenv func(string) string, named func() (Address, error)) (Addresses, error) {
	variable := func(name string) Address { return Address{getenv(name), name} }
	if own := first(Address{flag, "--store-url"}, variable(URLVariable)); own.URL != "" {
		return Addresses{own, own}, nil
	}
	legacy, staging := variable("SNAPPY_FORCE_CPI_URL"), variable("SNAPPY_USE_STAGING_STORE")
	var usable bool
	if legacy.URL, usable = strings.CutSuffix(legacy.URL, "api/v1/"); !usable {
		legacy.URL = ""
	}
	on, _ := strconv.ParseBool(staging.URL) // anything else is off
	if staging.URL = ""; on {
		staging.URL = stagingURL
	}
	base := first(variable("UBUNTU_STORE_URL"), legacy, variable("SNAPPY_FORCE_API_URL"), staging)
	if base.URL == "" {
		stored, err := named()
		if err != nil {
			return Addresses{}, err
		}
		base = first(stored, Address{DefaultURL, "the default"})
	}
	return Addresses{Assertions: first(variable("SNAPPY_FORCE_SAS_URL"), base), Snaps: base}, nil
}

func first(choices ...Address) Address {
	for _, choice := range choices {
		if choice.URL != "" {
			return choice
		}
	}
	return Address{}
}

// parse never quotes the URL: in a malformed one there is no telling which part is a password.
func (a Address) parse() (*url.URL, error) {
	u, err := url.Parse(a.URL)
	if err != nil || !isWeb(u) || u.RawQuery != "" || u.Fragment != "" || strings.Contains(u.Path, "@") {
		return nil, fault.Usage("%s does not give an http or https URL with a host, and no query or fragment", a.Source).
			With("source", a.Source).Next("write it like https://store.example.com/, with any special character of a password percent-encoded")
	}
	return u, nil
}

// CheckPublicURL refuses what cannot be handed to every client as a store's address.
func CheckPublicURL(a Address) error {
	u, err := a.parse()
	if err == nil && u.User != nil {
		return fault.Usage("%s holds a user name or password, which every client would be told", a.Source).Next("leave it out")
	}
	return err
}

// HasPassword reports whether an address holds credentials. A user name alone may be a token.
func HasPassword(address string) bool {
	u, err := url.Parse(address)
	return err == nil && u.User != nil
}

func isWeb(u *url.URL) bool { return (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != "" }

// origin names a server for people. Credentials, and the tokens that paths and queries carry, stay out.
func origin(u *url.URL) string { return u.Scheme + "://" + u.Host }

// under appends elements to the path of base, each as exactly one element whatever it holds.
func under(base *url.URL, query url.Values, elements ...string) *url.URL {
	u := *base
	u.Path, u.RawPath = strings.TrimSuffix(base.Path, "/"), strings.TrimSuffix(base.EscapedPath(), "/")
	for _, element := range elements {
		escaped := url.PathEscape(element)
		if element == "." || element == ".." {
			escaped = strings.Repeat("%2E", len(element))
		}
		u.Path, u.RawPath = u.Path+"/"+element, u.RawPath+"/"+escaped
	}
	u.RawQuery = query.Encode()
	return &u
}
