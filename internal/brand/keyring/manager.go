package keyring

import (
	"crypto"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"io"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
)

// The ways in which a manager can sign.
const (
	rawRSA  = "RSA-PKCS"
	openPGP = "OPENPGP"
)

// manager is a program that speaks snap's external key manager protocol, usually for a hardware module.
type manager struct{ Config }

const checkManager = "check the program that SNAPD_EXT_KEYMGR names"

func (m *manager) String() string { return "the key manager " + m.Manager }

func (m *manager) call(input []byte, args ...string) ([]byte, error) {
	output, err := run(exec.Command(m.Manager, args...), "answer "+fault.Quote(strings.Join(args, " ")), input)
	if err != nil {
		return nil, err.Next(checkManager)
	}
	return output, nil
}

func (m *manager) ask(operation string, answer any) error {
	output, err := m.call(nil, operation)
	if err == nil && json.Unmarshal(output, answer) != nil {
		return fault.Fail(Failed, "%v answered %s with %s, which is not the JSON expected", m, operation, fault.Quote(string(output))).Next(checkManager)
	}
	return err
}

// method must be the first call, as it is for snap.
func (m *manager) method() (string, error) {
	var features struct {
		Signing    []string `json:"signing"`
		PublicKeys []string `json:"public-keys"`
	}
	if err := m.ask("features", &features); err != nil {
		return "", err
	}
	for _, method := range []string{rawRSA, openPGP} {
		if slices.Contains(features.Signing, method) && slices.Contains(features.PublicKeys, "DER") {
			return method, nil
		}
	}
	return "", fault.Fail(Failed, "%v offers signing %q and public keys %q, but must offer %s or %s, and DER", m, features.Signing, features.PublicKeys, rawRSA, openPGP).
		Next(checkManager)
}

func (m *manager) names() ([]string, error) {
	var answer struct {
		Names []string `json:"key-names"`
	}
	err := m.ask("key-names", &answer)
	return answer.Names, err
}

func (m *manager) list() ([]*Key, error) {
	method, err := m.method()
	if err != nil {
		return nil, err
	}
	names, err := m.names()
	if err != nil {
		return nil, err
	}
	return each(names, func(name string) (*Key, error) { return m.load(name, method) }, m.Warn)
}

func (m *manager) find(name string) (*Key, error) {
	method, err := m.method()
	if err != nil {
		return nil, err
	}
	key, err := m.load(name, method)
	if fault.Is(err, Failed) {
		// The protocol has one answer for "no such key" and "the module is unplugged". The list tells them apart.
		if names, listErr := m.names(); listErr == nil && !slices.Contains(names, name) {
			return nil, nil
		}
	}
	return key, err
}

func (m *manager) load(name, method string) (*Key, error) {
	der, err := m.call(nil, "get-public-key", "-f", "DER", "-k", name)
	if err != nil {
		return nil, err
	}
	parsed, _ := x509.ParsePKIXPublicKey(der)
	public, ok := parsed.(*rsa.PublicKey)
	if !ok {
		return nil, fault.Refuse(UnusableKey, "what %v gives for %s is not an RSA public key in DER", m, fault.Quote(name)).
			With("name", name).Next(checkManager)
	}
	key := &Key{Name: name, Source: External, Public: pgp.NewPublicKey(public)}
	key.sign = func(content []byte) ([]byte, error) {
		if method == rawRSA {
			return signAs(rawSigner{m, key}, packet.NewRSAPublicKey(time.Unix(pgp.KeyCreation, 0), public).KeyId, content)
		}
		output, err := m.call(content, "sign", "-m", openPGP, "-k", name)
		if err != nil {
			return nil, err
		}
		return key.detached(output)
	}
	return key, nil
}

// rawSigner has the manager pad and sign a SHA-512 digest.
type rawSigner struct {
	manager *manager
	key     *Key
}

func (s rawSigner) Public() crypto.PublicKey { return s.key.Public.RSA() }

func (s rawSigner) Sign(_ io.Reader, digest []byte, _ crypto.SignerOpts) ([]byte, error) {
	const digestInfo = "\x30\x51\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x03\x05\x00\x04\x40" // RFC 8017, section 9.2
	return s.manager.call(append([]byte(digestInfo), digest...), "sign", "-m", rawRSA, "-k", s.key.Name)
}
