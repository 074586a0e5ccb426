package identity

import (
	"bytes"
	"crypto/rsa"
	"encoding/base64"
	"errors"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"github.com/assertd/assertd/internal/format/pgp"
)

// keyFormat is the byte in front of the packet, as in snapd's key files.
const keyFormat = 1

// EncodeKey writes a private key as snapd does: an OpenPGP packet without a passphrase, in base64.
func EncodeKey(private *rsa.PrivateKey) ([]byte, error) {
	data := bytes.NewBuffer([]byte{keyFormat})
	if err := packet.NewRSAPrivateKey(time.Unix(pgp.KeyCreation, 0), private).Serialize(data); err != nil {
		return nil, err
	}
	return append(pgp.Fold(base64.StdEncoding.AppendEncode(nil, data.Bytes())), '\n'), nil
}

// DecodeKey reads what EncodeKey or snapd wrote. Its errors never quote the text.
func DecodeKey(text []byte) (*rsa.PrivateKey, error) {
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil || len(data) == 0 || data[0] != keyFormat {
		return nil, errors.New("it is damaged, or is no device key")
	}
	first, err := packet.Read(bytes.NewReader(data[1:]))
	secret, ok := first.(*packet.PrivateKey)
	if err != nil || !ok {
		return nil, errors.New("it is damaged, or holds no private key")
	}
	private, ok := secret.PrivateKey.(*rsa.PrivateKey)
	if !ok {
		return nil, errors.New("it is not an RSA key without a passphrase")
	}
	return private, nil
}
