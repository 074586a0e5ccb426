package pgp

import (
	"crypto"
	"encoding/binary"
	"slices"
)

// Hash returns the hash function that the signature uses.
func (s *Signature) Hash() crypto.Hash { return s.hash }

// WithIssuer adds an OpenPGP key id to a signature from Sign. Readers of assertions
// ignore it, but gpg cannot find the key without it. It is outside what the hash covers.
func WithIssuer(signature []byte, keyID uint64) ([]byte, error) {
	body, err := unwrap(signature, tagSignature)
	if err != nil {
		return nil, err
	}
	sig, err := parseSignatureBody(body)
	if err != nil {
		return nil, err
	}
	unhashed := binary.BigEndian.AppendUint64([]byte{0, 10, 9, subIssuer}, keyID)
	afterEmptyArea := body[len(sig.hashed)+2:]
	return wrap(envelope(tagSignature, slices.Concat(sig.hashed, unhashed, afterEmptyArea))), nil
}
