package schema

import (
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/form"
)

var serial = Type{
	Name:        "serial",
	Index:       []string{"brand-id", "model", "serial"},
	Timestamped: true,
	Searched:    []string{"serial", "model"},
	keyIn:       "device-key",
	headers: form.Fields{
		form.Need("brand-id", form.AccountID),
		form.Need("model", form.Label),
		form.Need("device-key", form.Text),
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
	headers: form.Fields{
		form.Need("brand-id", form.Text),
		form.Need("model", form.Label),
		form.Need("request-id", form.Text),
		form.May("serial", form.AnyString),
		form.Need("device-key", form.Text),
	},
	checks: []check{keyNamedBy("sign-key-sha3-384")},
	rules:  []rule{neverStored},
}

var deviceSessionRequest = Type{
	Name:        "device-session-request",
	Index:       []string{"brand-id", "model", "serial"},
	NoAuthority: true,
	headers: form.Fields{
		form.Need("model", form.Label),
		form.Need("nonce", form.Text),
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
