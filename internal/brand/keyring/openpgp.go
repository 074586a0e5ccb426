package keyring

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp/armor"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
	"github.com/ProtonMail/go-crypto/openpgp/s2k"

	"github.com/assertd/assertd/internal/format/pgp"
)

// signAs signs so that gpg --verify can find the key, by its OpenPGP id.
func signAs(signer crypto.Signer, issuer uint64, content []byte) ([]byte, error) {
	signature, err := pgp.Sign(signer, content, time.Now())
	if err != nil {
		return nil, err
	}
	return pgp.WithIssuer(signature, issuer)
}

// encodeSecret writes what gpg --export-secret-keys --armor would for a key from snap create-key.
func encodeSecret(name string, private *rsa.PrivateKey, passphrase []byte) ([]byte, error) {
	const (
		sha512ID   = 10
		mostRounds = 65011712 // the slowest derivation that GnuPG can read
	)
	config := &packet.Config{
		DefaultCipher:                         packet.CipherAES256,
		S2KConfig:                             &s2k.Config{S2KMode: s2k.IteratedSaltedS2K, Hash: crypto.SHA256, S2KCount: mostRounds},
		NonDeterministicSignaturesViaNotation: new(false),
	}
	created := time.Unix(pgp.KeyCreation, 0)
	secret, user := packet.NewRSAPrivateKey(created, private), packet.NewUserId(name, "", "")
	binding := &packet.Signature{
		Version: secret.Version, SigType: packet.SigTypePositiveCert, PubKeyAlgo: secret.PubKeyAlgo, Hash: crypto.SHA512,
		CreationTime: created, IssuerKeyId: &secret.KeyId, PreferredHash: []uint8{sha512ID},
		FlagsValid: true, FlagSign: true, FlagCertify: true,
	}
	err := binding.SignUserId(user.Id, &secret.PublicKey, secret, config)
	if err == nil && len(passphrase) > 0 {
		err = secret.EncryptWithConfig(passphrase, config)
	}
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	w, err := armor.Encode(&text, "PGP PRIVATE KEY BLOCK", nil)
	if err != nil {
		return nil, err
	}
	err = errors.Join(secret.Serialize(w), user.Serialize(w), binding.Serialize(w), w.Close())
	return append(text.Bytes(), '\n'), err
}

// decodeSecret reads the primary key of an armored export, without unlocking it.
func decodeSecret(r io.Reader) (*packet.PrivateKey, error) {
	block, err := armor.Decode(r)
	if err != nil {
		return nil, errors.New("it is not an armored OpenPGP key")
	}
	first, err := packet.Read(block.Body)
	if err != nil {
		return nil, fmt.Errorf("it is damaged (%w)", err)
	}
	secret, ok := first.(*packet.PrivateKey)
	if !ok || secret.Dummy() {
		return nil, errors.New("it holds no secret key")
	}
	if _, ok := secret.PublicKey.PublicKey.(*rsa.PublicKey); !ok {
		return nil, errNotRSA
	}
	return secret, nil
}

var errNotRSA = errors.New("it is not an RSA key")

// decodePublic reads the primary key of a binary export.
func decodePublic(export []byte) (*pgp.PublicKey, error) {
	first, err := packet.Read(bytes.NewReader(export))
	if err != nil {
		return nil, err
	}
	if public, ok := first.(*packet.PublicKey); ok {
		if key, ok := public.PublicKey.(*rsa.PublicKey); ok {
			return pgp.NewPublicKey(key), nil
		}
	}
	return nil, errNotRSA
}
