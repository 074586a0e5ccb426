package schema

import (
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
)

var serial = Type{
	Name:        "serial",
	Index:       []string{"brand-id", "model", "serial"},
	Timestamped: true,
	Searched:    []string{"serial", "model"},
	keyIn:       "device-key",
	headers: header.Fields{
		header.Need("brand-id", header.AccountID),
		header.Need("model", header.Label),
		header.Need("device-key", header.Text),
		timestamp,
	},
	checks:     []check{keyNamedBy("device-key-sha3-384")},
	supporting: delegatingModel,
	rules:      []rule{signedForBrand},
}

var serialRequest = Type{
	Name:        "serial-request",
	NoAuthority: true,
	keyIn:       "device-key",
	headers: header.Fields{
		header.Need("brand-id", header.Text),
		header.Need("model", header.Label),
		header.Need("request-id", header.Text),
		header.May("serial", header.AnyString),
		header.Need("device-key", header.Text),
	},
	checks: []check{keyNamedBy("sign-key-sha3-384")},
	rules:  []rule{neverStored},
}

var deviceSessionRequest = Type{
	Name:        "device-session-request",
	Index:       []string{"brand-id", "model", "serial"},
	NoAuthority: true,
	headers: header.Fields{
		header.Need("model", header.Label),
		header.Need("nonce", header.Text),
		timestamp,
	},
	rules: []rule{neverStored},
}

// delegatingModel is needed only if someone signs for the brand.
func delegatingModel(d *Doc) []Ref {
	if d.Authority() == d.Text("brand-id") {
		return nil
	}
	return []Ref{ModelRef(d.Text("brand-id"), d.Text("model"))}
}

func signedForBrand(d *Doc, v View) error {
	for _, ref := range delegatingModel(d) {
		m, err := require(v, ref)
		if err != nil {
			return err
		}
		if delegates := m.Headers.Get("serial-authority"); !hasItem(delegates, d.Authority()) {
			return wrongSigner(d, "the brand "+fault.Quote(d.Text("brand-id"))+" or an account in its model's serial-authority").
				With("brand-id", d.Text("brand-id")).With("serial-authority", strings.Join(delegates.Strings(), ",")).
				Next("have the brand sign the serial, or add a revision of %v that lists the signer", ref)
		}
	}
	return nil
}
