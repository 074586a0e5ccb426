package identity_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func TestProof(t *testing.T) {
	r, root := newRig(t), testca.Root()
	_, err := r.Prove(r.Context(), "n-1")
	r.refused(err, identity.NoSerial)
	factory, factoryChain := root.Brand("factory")
	r.must(r.register(append(factoryChain, serial(factory, "A1", first(), "revision: 1"))...))
	proof := r.decode(r.Prove(r.Context(), "n-1"))
	request, chain := proof[0], proof[1:]
	signedBy := func(key *testca.Key, nonce string) *schema.Doc {
		return key.Sign("type: device-session-request\nbrand-id: acme\nmodel: box\nserial: A1\ntimestamp: " + testca.Timestamp + "\nnonce: " + nonce)
	}
	edited := func(doc *schema.Doc, old, text string) *schema.Doc {
		doc, err := schema.LoadBytes(bytes.Replace(doc.Bytes(), []byte(old), []byte(text), 1))
		r.must(err)
		return doc
	}
	with := func(docs ...*schema.Doc) []*schema.Doc { return slices.Concat(docs, chain) }
	without := func(typeName string, more ...*schema.Doc) []*schema.Doc {
		return append(slices.DeleteFunc(slices.Clone(proof), func(doc *schema.Doc) bool { return doc.Type.Name == typeName }), more...)
	}
	direct := []*schema.Doc{request, serial(r.acme, "A1", first()), root.NewAccount("acme"), root.Certify(r.acme)}
	for name, c := range map[string]struct {
		docs []*schema.Doc
		want fault.Kind
	}{
		"as it is":                       {proof, ""},
		"with an earlier serial":         {with(request, serial(r.acme, "A1", second())), ""},
		"with a later one, same key":     {with(request, serial(r.acme, "A1", first(), "revision: 2")), ""},
		"with another device's":          {with(request, serial(r.acme, "A2", second(), "revision: 2")), ""},
		"another nonce":                  {with(signedBy(first(), "n-2")), identity.WrongNonce},
		"the nonce edited":               {with(edited(signedBy(first(), "n-2"), "n-2", "n-1")), pgp.BadSignature},
		"another key":                    {with(signedBy(second(), "n-1")), identity.WrongKey},
		"another key under the right id": {with(edited(signedBy(second(), "n-1"), second().Public.ID(), first().Public.ID())), pgp.BadSignature},
		"a replaced serial":              {with(request, serial(r.acme, "A1", second(), "revision: 2")), identity.Replaced},
		"one revision for two keys":      {with(request, serial(r.acme, "A1", second(), "revision: 1")), identity.Replaced},
		"a revoked brand key":            {with(request, root.Revoke(r.acme)), trust.KeyExpired},
		"a revoked serial authority":     {with(request, root.Revoke(factory)), trust.KeyExpired},
		"a delegation taken back":        {with(request, r.acme.Model("box", "revision: 1")), schema.WrongSigner},
		"a serial that the device made":  {without("serial", serial(first(), "A1", first(), "authority-id: acme")), schema.MissingPrerequisite},
		"no serial":                      {without("serial"), fault.NotFound},
		"no model":                       {direct, fault.NotFound},
		"no request":                     {chain, identity.WrongInput},
		"two requests":                   {with(request, signedBy(second(), "n-1")), identity.WrongInput},
	} {
		for range 2 {
			got, err := identity.CheckProof(r.Context(), root.Roots(), trust.Clock{System: time.Now()}, "n-1", bundled(c.docs...))
			if c.want == "" && (err != nil || got.String() != "acme/box/A1" || got.KeyID != first().Public.ID()) || c.want != "" && (got != nil || !fault.Is(err, c.want)) {
				t.Errorf("%s: got %v, %v", name, got, err)
			}
			c.docs = slices.Clone(c.docs)
			slices.Reverse(c.docs)
		}
	}
	_, err = identity.CheckProof(r.Context(), testca.NewKey("other", "root").Roots(), trust.Clock{System: time.Now()}, "n-1", bundled(proof...))
	r.refused(err, schema.MissingPrerequisite)

	r.add(root.Revoke(r.acme))
	_, err = r.Prove(r.Context(), "n-1")
	r.refused(err, wire.IdentityRevoked)
	_, err = r.Request(r.Context(), identity.SerialOptions{})
	r.refused(err, wire.IdentityRevoked)
}

func TestANonceStaysText(t *testing.T) {
	r := newRig(t)
	r.must(r.register(serial(r.acme, "A1", first())))
	for _, nonce := range []string{"n\nserial: A2", "n\n\ntype: serial", " n ", "ñ\t$(x)"} {
		proof := r.decode(r.Prove(r.Context(), nonce))
		got, err := identity.CheckProof(r.Context(), testca.Root().Roots(), trust.Clock{System: time.Now()}, nonce, bundled(proof...))
		if err != nil || got.Serial != "A1" {
			t.Errorf("%q: got %v, %v", nonce, got, err)
		}
	}
	for _, nonce := range []string{"", "\xff"} {
		_, err := r.Prove(r.Context(), nonce)
		r.refused(err, fault.BadUsage)
	}
}
