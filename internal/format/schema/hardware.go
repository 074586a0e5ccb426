package schema

import (
	"crypto/sha3"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"

	"github.com/assertd/assertd/internal/format/header"
)

var hardwareIdentity = Type{
	Name:  "hardware-identity",
	Index: []string{"issuer-id", "hardware-id-key-sha3-384"},
	title: "hardware-name",
	headers: header.Fields{
		header.Need("issuer-id", header.AccountID),
		header.Need("manufacturer", header.Text),
		header.Need("hardware-name", header.MixedLabel),
		header.Need("hardware-id", header.Text),
		header.Need("hardware-id-key", header.Syntax("a public key in PEM form, without the BEGIN and END lines", isPEMKey)),
	},
	checks: []check{selfIssued("issuer-id"), checkHardwareKeyDigest},
}

func isPEMKey(s string) bool {
	block, _ := pem.Decode([]byte("-----BEGIN PUBLIC KEY-----\n" + s + "\n-----END PUBLIC KEY-----\n"))
	if block == nil {
		return false
	}
	_, err := x509.ParsePKIXPublicKey(block.Bytes)
	return err == nil
}

// checkHardwareKeyDigest hashes the header's text, line breaks included, and not the key that it encodes.
func checkHardwareKeyDigest(d *Doc) *header.Flaw {
	const name = "hardware-id-key-sha3-384"
	sum := sha3.Sum384([]byte(d.Text("hardware-id-key")))
	if want := base64.RawURLEncoding.EncodeToString(sum[:]); d.Text(name) != want {
		return header.WrongText(d.Text(name), want+", the digest of hardware-id-key").In(name)
	}
	return nil
}
