package pgp

import "crypto"

// Hash returns the hash function that the signature uses.
func (s *Signature) Hash() crypto.Hash { return s.hash }
