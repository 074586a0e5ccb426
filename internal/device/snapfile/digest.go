// Package snapfile reads what snaps are made of and described by: the digest of a file, the
// snap.yaml inside it, and lists of installed snaps. Start with Verify, ParseManifest or List.
package snapfile

import (
	"crypto/sha3"
	"encoding/base64"
	"io"
)

// Digest reads r to its end, and returns the digest and size by which assertions name a file.
func Digest(r io.Reader) (digest string, size uint64, err error) {
	hash := sha3.New384()
	n, err := io.Copy(hash, r)
	if err != nil {
		return "", 0, err
	}
	return base64.RawURLEncoding.EncodeToString(hash.Sum(nil)), uint64(n), nil
}
