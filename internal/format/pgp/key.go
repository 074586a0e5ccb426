package pgp

import (
	"crypto/rsa"
	"crypto/sha3"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"

	"golang.org/x/crypto/cryptobyte"
)

// KeyCreation is the Unix time written into every key packet (2016-01-01 UTC),
// so that a key's id depends on its numbers alone.
const KeyCreation = 0x5685C180

// OpenPGP's public-key algorithms.
const (
	algoRSA            = 1
	algoRSAEncryptOnly = 2
	algoRSASignOnly    = 3
	algoDSA            = 17
	algoECDSA          = 19
)

// PublicKey is an RSA key with its id.
type PublicKey struct {
	rsa *rsa.PublicKey
	id  string
}

// NewPublicKey computes the id of an RSA key.
func NewPublicKey(key *rsa.PublicKey) *PublicKey {
	k := &PublicKey{rsa: key}
	sum := sha3.Sum384(k.canonical())
	k.id = base64.RawURLEncoding.EncodeToString(sum[:])
	return k
}

// ParsePublicKey reads the body of an account-key, or a device-key header.
// Its errors complete the sentence "the key cannot be read: ".
func ParsePublicKey(text []byte) (*PublicKey, error) {
	body, err := unwrap(text, tagPublicKey, tagPublicSubkey)
	if err != nil {
		return nil, err
	}
	var (
		s             = cryptobyte.String(body)
		version, algo uint8
		n, e          []byte
	)
	switch {
	case !s.ReadUint8(&version) || !s.Skip(4) || !s.ReadUint8(&algo):
		return nil, errCutShort
	case version != packetVersion:
		return nil, fmt.Errorf("it is a version %d key, not version %d", version, packetVersion)
	case algo != algoRSA && algo != algoRSAEncryptOnly && algo != algoRSASignOnly:
		return nil, fmt.Errorf("it is not an RSA key (algorithm %d)", algo)
	case !readMPI(&s, &n) || !readMPI(&s, &e):
		return nil, errCutShort
	case len(e) > 3:
		return nil, errors.New("its exponent is longer than 3 bytes")
	}
	return NewPublicKey(&rsa.PublicKey{N: new(big.Int).SetBytes(n), E: int(new(big.Int).SetBytes(e).Int64())}), nil
}

// ID returns the key's SHA3-384, by which assertions name it.
func (k *PublicKey) ID() string { return k.id }

// Bits returns the size of the modulus.
func (k *PublicKey) Bits() int { return k.rsa.N.BitLen() }

// RSA returns the key's numbers.
func (k *PublicKey) RSA() *rsa.PublicKey { return k.rsa }

// Encode returns the key as the body of an account-key.
func (k *PublicKey) Encode() []byte { return wrap(k.canonical()) }

func (k *PublicKey) canonical() []byte {
	body := append(binary.BigEndian.AppendUint32([]byte{packetVersion}, KeyCreation), algoRSA)
	body = appendMPI(body, k.rsa.N)
	body = appendMPI(body, big.NewInt(int64(k.rsa.E)))
	return envelope(tagPublicKey, body)
}
