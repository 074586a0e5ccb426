package fetch

import (
	"errors"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
)

func TestChoose(t *testing.T) {
	for _, c := range []struct{ flag, env, named, assertions, snaps string }{
		{"", "", "", DefaultURL, DefaultURL},
		{"", "", "named", "named", "named"},
		{"flag", "ASSERTD_STORE_URL=own SNAPPY_FORCE_SAS_URL=sas", "named", "flag", "flag"},
		{"", "ASSERTD_STORE_URL=own SNAPPY_FORCE_SAS_URL=sas", "named", "own", "own"},
		{"", "SNAPPY_FORCE_SAS_URL=sas SNAPPY_FORCE_API_URL=api", "named", "sas", "api"},
		{"", "SNAPPY_FORCE_SAS_URL=sas", "named", "sas", "named"},
		{"", "UBUNTU_STORE_URL=tools SNAPPY_FORCE_CPI_URL=cpi/api/v1/", "", "tools", "tools"},
		{"", "SNAPPY_FORCE_CPI_URL=cpi/api/v1/ SNAPPY_FORCE_API_URL=api", "", "cpi/", "cpi/"},
		{"", "SNAPPY_FORCE_CPI_URL=cpi/ SNAPPY_FORCE_API_URL=api SNAPPY_USE_STAGING_STORE=1", "", "api", "api"},
		{"", "SNAPPY_USE_STAGING_STORE=true", "named", stagingURL, stagingURL},
		{"", "SNAPPY_USE_STAGING_STORE=0", "", DefaultURL, DefaultURL},
	} {
		env := map[string]string{}
		for pair := range strings.FieldsSeq(c.env) {
			name, value, _ := strings.Cut(pair, "=")
			env[name] = value
		}
		got, err := Choose(c.flag, func(name string) string { return env[name] }, func() (Address, error) { return Address{URL: c.named}, nil })
		if err != nil || got.Assertions.URL != c.assertions || got.Snaps.URL != c.snaps {
			t.Errorf("%+v: got %+v, %v", c, got, err)
		}
	}
	revoked := errors.New("revoked")
	if _, err := Choose("", func(string) string { return "" }, func() (Address, error) { return Address{}, revoked }); !errors.Is(err, revoked) {
		t.Errorf("a named store that is unusable must not fall back to the default: %v", err)
	}
}

func TestBadAddressIsNotQuoted(t *testing.T) {
	for _, url := range []string{"", "jo:secret@host", "ftp://jo:secret@host", "http://jo:se/secret@host", "http://jo:12/secret@host",
		"http://jo:12#secret@host", "http://jo:%secret@host", "http://host/?secret", "http://:80/secret"} {
		if _, err := New(Config{Addresses: At(url, "the test")}); !fault.Is(err, fault.BadUsage) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q: %v", url, err)
		}
	}
}
