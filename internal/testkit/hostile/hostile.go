// Package hostile makes files that no root vouches for, each built to cost a reader as much as it
// can. The tests, the benchmarks and the system tests all feed the same ones. Start with Inputs.
package hostile

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"fmt"
	"io"
	"math/big"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// Input is one way to be costly.
type Input struct {
	Name string
	// first, if set, comes once, before as many of next as fill the size.
	first string
	next  func(n int) string
}

// Bytes returns a file of at least size bytes.
func (in Input) Bytes(size int) []byte {
	var file bytes.Buffer
	w := assertion.NewWriter(&file)
	if in.first != "" {
		_ = w.Add([]byte(in.first)) // a Buffer never fails
	}
	for n := 0; n == 0 || file.Len() < size; n++ {
		_ = w.Add([]byte(in.next(n)))
	}
	return file.Bytes()
}

// forger names a key, and writes signatures whose check bytes fit but whose value is made up.
type forger struct {
	account string
	key     *pgp.PublicKey
	length  int // of the value, in bytes
}

func (f forger) Public() crypto.PublicKey { return f.key.RSA() }

func (f forger) Sign(io.Reader, []byte, crypto.SignerOpts) ([]byte, error) {
	return bytes.Repeat([]byte{1}, f.length), nil
}

// madeUp returns a forger whose key is nobody's, with the costliest exponent.
func madeUp(bits, serial int) forger {
	n := new(big.Int).Lsh(big.NewInt(1), uint(bits))
	return forger{"nobody", pgp.NewPublicKey(&rsa.PublicKey{N: n.Sub(n, big.NewInt(int64(2*serial+1))), E: 1<<24 - 1}), bits / 8}
}

func (f forger) withOneByteSignatures() forger {
	f.length = 1
	return f
}

func sign(with crypto.Signer, keyID, headers, body string) string {
	if body != "" {
		headers += fmt.Sprintf("body-length: %d\n", len(body))
		body = "\n\n" + body
	}
	content := headers + "sign-key-sha3-384: " + keyID + body
	signature, err := pgp.Sign(with, []byte(content), time.Unix(0, 0))
	if err != nil {
		panic(err)
	}
	return content + "\n\n" + string(signature) + "\n"
}

func (f forger) write(typeName, headers, body string) string {
	return sign(f, f.key.ID(), "type: "+typeName+"\nauthority-id: "+f.account+"\n"+headers, body)
}

const timestamp = "timestamp: " + testca.Timestamp + "\n"

func accountHeaders(n int) string {
	return fmt.Sprintf("account-id: a%d\ndisplay-name: a\nvalidation: a\n", n) + timestamp
}

func (f forger) newAccount(n int, more string) string {
	return f.write("account", accountHeaders(n)+more, "")
}

func (f forger) keyHeaders() string {
	return fmt.Sprintf("public-key-sha3-384: %s\naccount-id: %s\nname: own\nsince: %s\n", f.key.ID(), f.account, testca.Since)
}

func (f forger) ownKey(more string) string {
	return f.write("account-key", f.keyHeaders()+more, string(f.key.Encode()))
}

// constraints lets a key sign only accounts whose validation matches one of count copies of pattern.
func constraints(pattern string, count int) string {
	return "format: 1\nconstraints:\n" + strings.Repeat("  -\n    headers:\n      type: account\n      validation: "+pattern+"\n", count)
}

func lines(count int, format string) string {
	var b strings.Builder
	for n := range count {
		fmt.Fprintf(&b, format, n)
	}
	return b.String()
}
