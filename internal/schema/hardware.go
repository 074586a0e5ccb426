package schema

import (
	"crypto/sha3"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"

	"github.com/assertd/assertd/internal/form"
)

var hardwareIdentity = Type{
	Name:  "hardware-identity",
	Index: []string{"issuer-id", "hardware-id-key-sha3-384"},
	title: "hardware-name",
	headers: form.Fields{
		form.Need("issuer-id", form.AccountID),
		form.Need("manufacturer", form.Text),
		form.Need("hardware-name", form.MixedLabel),
		form.Need("hardware-id", form.Text),
		form.Need("hardware-id-key", form.Syntax("a public key in PEM form, without the BEGIN and END lines", isPEMKey)),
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
func checkHardwareKeyDigest(d *Doc) *form.Flaw {
	const header = "hardware-id-key-sha3-384"
	sum := sha3.Sum384([]byte(d.Text("hardware-id-key")))
	if want := base64.RawURLEncoding.EncodeToString(sum[:]); d.Text(header) != want {
		return form.WrongText(d.Text(header), want+", the digest of hardware-id-key").In(header)
	}
	return nil
}
