package schema

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/confdb"
	"github.com/assertd/assertd/internal/format/header"
)

var confdbControl = Type{
	Name:        "confdb-control",
	Index:       []string{"brand-id", "model", "serial"},
	NoAuthority: true,
	headers: header.Fields{
		header.Need("brand-id", header.AccountID),
		header.Need("model", header.Label),
		header.Need("serial", strictSerial),
		header.May("groups", header.ListOf(header.Record(header.Fields{
			header.Need("operators", accountIDs),
			header.Need("authentications", header.ListOf(header.OneOf("operator-key", "store"))),
			header.Need("views", header.ListOf(header.Parts("a view, written account-id/schema/view", "/", header.AccountID, header.Key, header.Key))),
		}))),
	},
	prerequisites: func(d *Doc) []Ref { return []Ref{ownSerial(d)} },
	rules:         []rule{signedByDevice},
}

var confdbSchema = Type{
	Name:  "confdb-schema",
	Index: []string{"account-id", "name"},
	headers: header.Fields{
		header.Need("name", header.Key),
		header.May("summary", header.AnyString),
		timestamp,
	},
	checks: []check{checkSchemaOwner, func(d *Doc) *header.Flaw { return confdb.Check(d.Headers.Get("views"), d.Body()) }},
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

func checkSchemaOwner(d *Doc) *header.Flaw {
	switch {
	case d.Text("account-id") != "system":
		return selfIssued("account-id")(d)
	case d.Authority() != "canonical":
		return header.WrongText(d.Authority(), `"canonical" for a schema of the account "system"`).In("authority-id")
	}
	return nil
}
