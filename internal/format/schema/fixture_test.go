package schema_test

import (
	"crypto/rand"
	"crypto/rsa"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/headertest"
)

var (
	privateKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })
	publicKey  = sync.OnceValue(func() *pgp.PublicKey { return pgp.NewPublicKey(&privateKey().PublicKey) })
	digest     = strings.Repeat("aB3d", 16)
	snapID     = strings.Repeat("a", 32)
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func placeholders() []string {
	return []string{
		"$KEYID", publicKey().ID(), "$KEY", strconv.Quote(string(publicKey().Encode())), "$DIGEST", digest,
		"$ID1", snapID, "$ID2", strings.Repeat("b", 32), "$ID3", strings.Repeat("c", 32),
	}
}

// fixture is one file of testdata/decode.
type fixture struct {
	assertion.Map
	sound assertion.Map
}

func readFixture(t testing.TB, name string) fixture {
	t.Helper()
	f := fixture{Map: headertest.File(t, filepath.Join("testdata", "decode", name+".yaml"), placeholders()...)}
	typeName, _, _ := strings.Cut(name, ".")
	f.sound = f.sound.With("type", assertion.NewString(typeName))
	if !must(schema.Lookup(typeName)).NoAuthority {
		f.sound = f.sound.With("authority-id", assertion.NewString("acme"))
	}
	f.sound = append(append(f.sound, f.Get("required").Map()...), f.Get("optional").Map()...)
	f.sound = f.sound.With("sign-key-sha3-384", assertion.NewString(publicKey().ID()))
	return f
}

func fixtureNames() []string {
	var names []string
	for _, path := range must(filepath.Glob("testdata/decode/*.yaml")) {
		names = append(names, strings.TrimSuffix(filepath.Base(path), ".yaml"))
	}
	return names
}

func (f fixture) content(changes assertion.Map) []byte {
	headers := f.sound
	for _, e := range changes {
		headers = headers.With(e.Name, e.Value) // the writer leaves out what is absent
	}
	body := headers.Text("body")
	if body != "" {
		headers = headers.With("body-length", assertion.NewString(strconv.Itoa(len(body))))
	}
	return assertion.FormatContent(headers.Without("body"), []byte(body))
}

func (f fixture) decode(changes assertion.Map) (*schema.Doc, error) {
	return schema.Decode(must(assertion.Assemble(f.content(changes), []byte("AXNpZw=="))))
}

// doc signs and decodes a fixture, given as its name and then any changes: "account {username: jo}".
func doc(t testing.TB, spec string) *schema.Doc {
	t.Helper()
	name, changes, _ := strings.Cut(spec, " ")
	if changes == "" {
		changes = "{}"
	}
	content := readFixture(t, name).content(headertest.Value(t, strings.NewReplacer(placeholders()...).Replace(changes)).Map())
	d, err := schema.Decode(must(assertion.Assemble(content, must(pgp.Sign(privateKey(), content, time.Unix(0, 0))))))
	if err != nil {
		t.Fatalf("%s: %v", spec, err)
	}
	return d
}
