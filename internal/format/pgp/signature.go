package pgp

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	_ "crypto/sha256" // the hashes that a signature may name
	_ "crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"time"

	"golang.org/x/crypto/cryptobyte"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// The ways in which a signature fails.
const (
	MalformedSignature fault.Kind = "malformed-signature"
	WeakCrypto         fault.Kind = "weak-crypto"
	// BadSignature means that this key did not sign this content.
	BadSignature fault.Kind = "bad-signature"
)

const (
	sigTypeBinary     = 0x00
	sigTypeKeyBinding = 0x19
	hashSHA512        = 10
)

var hashes = [...]crypto.Hash{
	1: crypto.MD5, 2: crypto.SHA1, 3: crypto.RIPEMD160,
	8: crypto.SHA256, 9: crypto.SHA384, hashSHA512: crypto.SHA512, 11: crypto.SHA224,
}

// Signature is a parsed signature that uses no weak method.
type Signature struct {
	sigType, algo uint8
	hash          crypto.Hash
	hashed        []byte // the fields that the hash covers after the content
	prefix        []byte // the hash's first two bytes
	value         []byte
}

// ParseSignature reads the signature part of an assertion.
func ParseSignature(text []byte) (*Signature, error) {
	var sig *Signature
	body, err := unwrap(text, tagSignature)
	if err == nil {
		sig, err = parseSignatureBody(body)
	}
	if err == nil && sig.algo != algoRSA {
		err = fmt.Errorf("it is not an RSA signature (algorithm %d)", sig.algo)
	}
	const signAgain = "have it signed again with assertd sign or snap sign"
	switch {
	case err != nil:
		return nil, fault.Refuse(MalformedSignature, "the signature cannot be read: %v", err).
			Next("copy the file again, whole, from whoever signed it")
	case sig.hash == crypto.MD5 || sig.hash == crypto.SHA1 || sig.hash == crypto.RIPEMD160:
		return nil, fault.Refuse(WeakCrypto, "the signature uses %v, which is too weak", sig.hash).
			With("hash", sig.hash.String()).Next(signAgain)
	case sig.sigType != sigTypeBinary:
		return nil, fault.Refuse(WeakCrypto, "the signature has OpenPGP type %#02x, so it was not made over a binary document", sig.sigType).
			Next(signAgain)
	}
	return sig, nil
}

func parseSignatureBody(body []byte) (*Signature, error) {
	var (
		s                = cryptobyte.String(body)
		sig              Signature
		version, hash    uint8
		hashed, unhashed cryptobyte.String
	)
	if s.ReadUint8(&version) && version != packetVersion {
		return nil, fmt.Errorf("it is a version %d signature, not version %d", version, packetVersion)
	}
	if !s.ReadUint8(&sig.sigType) || !s.ReadUint8(&sig.algo) || !s.ReadUint8(&hash) || !s.ReadUint16LengthPrefixed(&hashed) {
		return nil, errCutShort
	}
	sig.hashed = body[:len(body)-len(s)]
	if !s.ReadUint16LengthPrefixed(&unhashed) || !s.ReadBytes(&sig.prefix, 2) || !readMPI(&s, &sig.value) {
		return nil, errCutShort
	}
	switch sig.algo {
	case algoRSA, algoRSASignOnly:
	case algoDSA, algoECDSA: // only ever of use inside a subpacket
		if !readMPI(&s, new([]byte)) {
			return nil, errCutShort
		}
	default:
		return nil, fmt.Errorf("it is not an RSA signature (algorithm %d)", sig.algo)
	}
	if int(hash) >= len(hashes) || hashes[hash] == 0 {
		return nil, fmt.Errorf("it names an unknown hash (%d)", hash)
	}
	sig.hash = hashes[hash]
	return &sig, checkSubpackets(hashed, unhashed)
}

func (s *Signature) digest(content []byte) []byte {
	h := s.hash.New()
	h.Write(content)
	h.Write(s.hashed)
	h.Write(binary.BigEndian.AppendUint32([]byte{packetVersion, 0xff}, uint32(len(s.hashed))))
	return h.Sum(nil)
}

// Fits reports whether the signature's two check bytes agree with content. It
// needs no key and proves nothing, but it notices all but 1 in 65,536 accidents.
func (s *Signature) Fits(content []byte) bool { return bytes.HasPrefix(s.digest(content), s.prefix) }

// Verify checks that signature, as an assertion carries it, was made by this key over content.
func (k *PublicKey) Verify(content, signature []byte) error {
	sig, err := ParseSignature(signature)
	if err != nil {
		return err
	}
	if k.Bits() < limits.MinKeyBits {
		return fault.Refuse(WeakCrypto, "the signing key has %d bits, and at least %d are needed", k.Bits(), limits.MinKeyBits).
			With("bits", strconv.Itoa(k.Bits())).Next("have it signed again with a 4096-bit key")
	}
	if err := k.Within(limits.MaxKeyBits); err != nil {
		return err
	}
	digest := sig.digest(content)
	if !bytes.HasPrefix(digest, sig.prefix) {
		return fault.Refuse(BadSignature, "the content differs from what was signed")
	}
	// One true signature in 2^72 is shorter. Without the bound, a few bytes could ask for the work of a whole one.
	const leadingZeros = 9
	if size := k.rsa.Size(); len(sig.value) <= size && len(sig.value) >= size-leadingZeros {
		padded := make([]byte, size)
		copy(padded[size-len(sig.value):], sig.value)
		if rsa.VerifyPKCS1v15(k.rsa, sig.hash, digest, padded) == nil {
			return nil
		}
	}
	return fault.Refuse(BadSignature, "the signature does not verify: it is damaged, another key made it, or the content differs from what was signed")
}

// Within refuses a key of more than this many bits. The work of verifying grows with the square of them.
func (k *PublicKey) Within(bits int) error {
	if k.Bits() <= bits {
		return nil
	}
	return fault.Refuse(fault.TooLarge, "the signing key has %d bits, and the limit is %d", k.Bits(), bits).
		With("bits", strconv.Itoa(k.Bits())).With("limit", strconv.Itoa(bits)).Next("have it signed again with a 4096-bit key")
}

// Sign signs content with an RSA key and returns the signature as an assertion
// carries it: SHA-512, with the creation time as its only subpacket.
func Sign(key crypto.Signer, content []byte, now time.Time) ([]byte, error) {
	if _, ok := key.Public().(*rsa.PublicKey); !ok {
		return nil, errors.New("only RSA keys can sign assertions")
	}
	hashed := []byte{packetVersion, sigTypeBinary, algoRSA, hashSHA512, 0, 6, 5, subCreationTime}
	sig := Signature{hash: crypto.SHA512, hashed: binary.BigEndian.AppendUint32(hashed, uint32(now.Unix()))}
	digest := sig.digest(content)
	value, err := key.Sign(rand.Reader, digest, crypto.SHA512)
	if err != nil {
		return nil, err
	}
	body := append(sig.hashed, 0, 0, digest[0], digest[1]) // no unhashed subpackets; the prefix
	return wrap(envelope(tagSignature, appendMPI(body, new(big.Int).SetBytes(value)))), nil
}

// EncodeDetached turns a binary detached signature, as gpg writes it, into the form that an assertion carries.
func EncodeDetached(detached []byte) ([]byte, error) {
	body, err := unwrap(wrap(append([]byte{envelopeVersion}, detached...)), tagSignature)
	if err != nil {
		return nil, fmt.Errorf("the signature cannot be read: %w", err)
	}
	return wrap(envelope(tagSignature, body)), nil
}

// SignatureLength returns how many base64 characters the signature that starts
// with text says it has, or 0 if text does not start as signers write one.
func SignatureLength(text []byte) int {
	var head [6]byte
	if len(text) < 8 {
		return 0
	}
	if n, _ := base64.StdEncoding.Decode(head[:], text[:8]); n < len(head) || head[0] != envelopeVersion {
		return 0
	}
	const newFormat, oldFormatTwoBytes = 0xc0 | tagSignature, 0x80 | tagSignature<<2 | 1
	var size int
	switch first := int(head[2]); {
	case head[1] == newFormat && first < 192 && head[3] == packetVersion:
		size = 3 + first
	case head[4] != packetVersion:
	case head[1] == newFormat && first >= 192 && first < 224:
		size = 4 + (first-192)<<8 + int(head[3]) + 192
	case head[1] == oldFormatTwoBytes:
		size = 4 + first<<8 + int(head[3])
	}
	return base64.StdEncoding.EncodedLen(size)
}
