// Package testca is a small real authority for tests and benchmarks: real RSA keys and real
// signatures, so that nothing ever stubs verification. It panics on a mistake, because that is a
// mistake in the test. Start with Root.
package testca

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha3"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// The dates that assertions get unless a test gives others.
const (
	Since     = "2020-01-01T00:00:00Z"
	Timestamp = "2022-01-01T00:00:00Z"
)

// RootAccount is the test authority's account.
const RootAccount = "test-root"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Key is an account's signing key.
type Key struct {
	Account, Name string
	Private       *rsa.PrivateKey
	Public        *pgp.PublicKey
}

// GenerateKey makes a new key of the given size.
func GenerateKey(account, name string, bits int) *Key {
	private := must(rsa.GenerateKey(rand.Reader, bits))
	return &Key{account, name, private, pgp.NewPublicKey(&private.PublicKey)}
}

var keys sync.Map // making keys is what would take the time in tests

// NewKey returns an RSA-2048 key: within one process, always the same for the same account and name.
func NewKey(account, name string) *Key {
	once, _ := keys.LoadOrStore(account+"/"+name, sync.OnceValue(func() *Key { return GenerateKey(account, name, 2048) }))
	return once.(func() *Key)()
}

// Sign signs an assertion whose headers are given in wire form, in any number
// of pieces; a later header replaces an earlier one. authority-id and, where the
// type needs it, timestamp have defaults. The pseudo-header "body" gives the body.
func (k *Key) Sign(headers ...string) *schema.Doc {
	var m assertion.Map
	for _, piece := range headers {
		if piece = strings.Trim(piece, "\n"); piece != "" {
			for _, e := range must(assertion.Parse([]byte(piece + "\n\nunsigned"))).Headers {
				m = m.With(e.Name, e.Value)
			}
		}
	}
	t := must(schema.Lookup(m.Text("type")))
	if !t.NoAuthority && !m.Get("authority-id").Present() {
		m = m.With("authority-id", assertion.NewString(k.Account))
	}
	if t.Timestamped && !m.Get("timestamp").Present() {
		m = m.With("timestamp", assertion.NewString(Timestamp))
	}
	content := schema.Compose(t, m.Without("body"), []byte(m.Text("body")), k.Public.ID())
	signature := must(pgp.Sign(k.Private, content, time.Now()))
	return must(schema.Decode(must(assertion.Assemble(content, signature))))
}

// block writes a header whose value has several lines.
func block(name string, value []byte) string {
	return name + ":\n    " + strings.ReplaceAll(string(value), "\n", "\n    ")
}

// Certify signs the account-key for subject.
func (k *Key) Certify(subject *Key, headers ...string) *schema.Doc {
	return k.signWith(headers, "type: account-key\naccount-id: %s\nname: %s\npublic-key-sha3-384: %s\nsince: %s\n%s",
		subject.Account, subject.Name, subject.Public.ID(), Since, block("body", subject.Public.Encode()))
}

// Revoke signs revision 1 of subject's account-key, which is valid at no time.
func (k *Key) Revoke(subject *Key) *schema.Doc {
	return k.Certify(subject, "revision: 1\nuntil: "+Since)
}

// NewAccount signs an account.
func (k *Key) NewAccount(id string, headers ...string) *schema.Doc {
	return k.signWith(headers, "type: account\naccount-id: %s\nusername: %[1]s\ndisplay-name: %[1]s\nvalidation: unproven", id)
}

// Declaration signs the snap-declaration of the snap whose id is SnapID(name).
func (k *Key) Declaration(name, publisher string, headers ...string) *schema.Doc {
	return k.signWith(headers, "type: snap-declaration\nseries: 16\nsnap-id: %s\nsnap-name: %s\npublisher-id: %s", SnapID(name), name, publisher)
}

// Revision signs a snap-revision for a file that holds "NAME REVISION\n".
func (k *Key) Revision(name, developer string, revision int, headers ...string) *schema.Doc {
	file := fmt.Appendf(nil, "%s %d\n", name, revision)
	return k.signWith(headers, "type: snap-revision\nsnap-sha3-384: %s\nsnap-size: %d\nsnap-id: %s\nsnap-revision: %d\ndeveloper-id: %s",
		Digest(file), len(file), SnapID(name), revision, developer)
}

// Model signs a plain model of the key's account.
func (k *Key) Model(name string, headers ...string) *schema.Doc {
	return k.signWith(headers, "type: model\nseries: 16\nbrand-id: %s\nmodel: %s\narchitecture: amd64\ngadget: pc\nkernel: pc-kernel", k.Account, name)
}

// Serial signs a serial for a model of the key's account.
func (k *Key) Serial(model, serial string, headers ...string) *schema.Doc {
	device := NewKey("device", "device").Public
	return k.signWith(headers, "type: serial\nbrand-id: %s\nmodel: %s\nserial: %s\ndevice-key-sha3-384: %s\n%s",
		k.Account, model, serial, device.ID(), block("device-key", device.Encode()))
}

// SystemUser signs a system-user, NAME@example.com, for a model of the key's account.
func (k *Key) SystemUser(name, model string, headers ...string) *schema.Doc {
	return k.signWith(headers, "type: system-user\nbrand-id: %s\nemail: %s@example.com\nusername: %[2]s\nmodels:\n  - %s\nsince: %s\nuntil: 2099-01-01T00:00:00Z",
		k.Account, name, model, Since)
}

func (k *Key) signWith(headers []string, format string, args ...any) *schema.Doc {
	return k.Sign(append([]string{fmt.Sprintf(format, args...)}, headers...)...)
}

// SnapID returns a snap id that depends only on name.
func SnapID(name string) string {
	sum := sha3.Sum256([]byte(name))
	return hex.EncodeToString(sum[:16])
}

// Digest returns the digest by which assertions name a file.
func Digest(file []byte) string {
	sum := sha3.Sum384(file)
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

// Root returns the test authority's root key.
func Root() *Key { return NewKey(RootAccount, "root") }

// TrustSet returns the self-signed account and account-key that make k a root.
func (k *Key) TrustSet() []*schema.Doc { return []*schema.Doc{k.NewAccount(k.Account), k.Certify(k)} }

// Roots returns roots that trust k alone.
func (k *Key) Roots() *trust.Roots { return must(trust.NewRoots(false, k.TrustSet())) }

// Brand returns a key for the account id, with the account and account-key that k signs for it.
func (k *Key) Brand(id string) (*Key, []*schema.Doc) {
	key := NewKey(id, "default")
	return key, []*schema.Doc{k.NewAccount(id), k.Certify(key)}
}
