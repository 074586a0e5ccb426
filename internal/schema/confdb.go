package schema

import (
	"github.com/assertd/assertd/internal/confdb"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/form"
)

var confdbControl = Type{
	Name:        "confdb-control",
	Index:       []string{"brand-id", "model", "serial"},
	NoAuthority: true,
	headers: form.Fields{
		form.Need("brand-id", form.AccountID),
		form.Need("model", form.Label),
		form.Need("serial", strictSerial),
		form.May("groups", form.ListOf(form.Record(form.Fields{
			form.Need("operators", accountIDs),
			form.Need("authentications", form.ListOf(form.OneOf("operator-key", "store"))),
			form.Need("views", form.ListOf(form.Parts("a view, written account-id/schema/view", "/", form.AccountID, form.Key, form.Key))),
		}))),
	},
	prerequisites: func(d *Doc) []Ref { return []Ref{ownSerial(d)} },
	rules:         []rule{signedByDevice},
}

var confdbSchema = Type{
	Name:  "confdb-schema",
	Index: []string{"account-id", "name"},
	headers: form.Fields{
		form.Need("name", form.Key),
		form.May("summary", form.AnyString),
		timestamp,
	},
	checks: []check{checkSchemaOwner, func(d *Doc) *form.Flaw { return confdb.Check(d.Headers.Get("views"), d.Body()) }},
}

func ownSerial(d *Doc) Ref { return Ref{Type: "serial", Key: d.Ref.Key} }

func signedByDevice(d *Doc, v View) error {
	device, err := require(v, ownSerial(d))
	if err != nil {
		return err
	}
	key, err := device.PublicKey()
	if err != nil {
		return err
	}
	if key.ID() != d.SignKeyID() {
		return fault.Refuse(WrongSigner, "it is signed with the key %s, but only the device's key %s may sign it", fault.Quote(d.SignKeyID()), key.ID()).
			With("sign-key-sha3-384", d.SignKeyID()).With("device-key-sha3-384", key.ID()).
			Next("have the device sign it with the key in %v", device.Ref)
	}
	return key.Verify(d.Content(), d.Signature())
}

func checkSchemaOwner(d *Doc) *form.Flaw {
	switch {
	case d.Text("account-id") != "system":
		return selfIssued("account-id")(d)
	case d.Authority() != "canonical":
		return form.WrongText(d.Authority(), `"canonical" for a schema of the account "system"`).In("authority-id")
	}
	return nil
}
