package pgp_test

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"io"
	"math/big"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/testkit/costtest"
)

// forgery is a signer whose signatures are this many bytes of nonsense.
type forgery int

func (forgery) Public() crypto.PublicKey { return &rsa.PublicKey{} }

func (f forgery) Sign(io.Reader, []byte, crypto.SignerOpts) ([]byte, error) {
	return bytes.Repeat([]byte{1}, int(f)), nil
}

// RSA with such keys allocates far more than the bound, which shows that none was done.
func TestNoRSAForAnAbsurdKeyOrAShortSignature(t *testing.T) {
	for _, c := range []struct {
		bits, length int
		want         fault.Kind
	}{{16392, 2049, fault.TooLarge}, {16384, 1, pgp.BadSignature}} {
		n := new(big.Int).Lsh(big.NewInt(1), uint(c.bits))
		key := pgp.NewPublicKey(&rsa.PublicKey{N: n.Sub(n, big.NewInt(1)), E: 65537})
		signature, _ := pgp.Sign(forgery(c.length), []byte(content), time.Now())
		costtest.Within(t, 32<<10, func() {
			if err := key.Verify([]byte(content), signature); !fault.Is(err, c.want) {
				t.Errorf("%d bits: %v", c.bits, err)
			}
		})
	}
}
