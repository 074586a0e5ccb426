package pgp_test

import (
	"bytes"
	"crypto"
	_ "crypto/md5" // to make the weak signatures that are refused
	"crypto/rsa"
	_ "crypto/sha1"
	"crypto/sha3"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/testkit/costtest"
	"github.com/assertd/assertd/internal/testkit/testca"
)

const (
	content = "type: account\nname: a\r\nb "
	created = "\x05\x02\x00\x00\x00\x01"
)

func encode(raw string) []byte { return base64.StdEncoding.AppendEncode(nil, []byte(raw)) }

func u16(n int) string { return string(binary.BigEndian.AppendUint16(nil, uint16(n))) }

func u32(n int) string { return u16(n>>16) + u16(n) }

func mpi(value []byte) string { return u16(8*len(value)) + string(value) }

func framed(tag byte, body string) string {
	return "\x01" + string([]byte{0xc0 | tag, 0xff}) + u32(len(body)) + body
}

func sub(id byte, data string) string { return string([]byte{byte(len(data) + 1), id}) + data }

// fields are those of a signature packet, which is built here by hand.
type fields struct {
	version, sigType, algo, hashID byte
	hash                           crypto.Hash
	hashed, unhashed               string
}

func usual() fields { return fields{4, 0, 1, 10, crypto.SHA512, created, ""} }

// parts returns the packet's body up to and including the hash prefix, and the RSA value.
func (f fields) parts() (head string, value []byte) {
	head = string([]byte{f.version, f.sigType, f.algo, f.hashID}) + u16(len(f.hashed)) + f.hashed
	h := f.hash.New()
	h.Write([]byte(content + head + "\x04\xff" + u32(len(head))))
	value, err := rsa.SignPKCS1v15(nil, testca.Root().Private, f.hash, h.Sum(nil))
	if err != nil {
		panic(err)
	}
	return head + u16(len(f.unhashed)) + f.unhashed + string(h.Sum(nil)[:2]), value
}

func (f fields) body() string {
	head, value := f.parts()
	return head + mpi(value)
}

func verdict(t *testing.T, name string, signature []byte, want fault.Kind) {
	t.Helper()
	if err := testca.Root().Public.Verify([]byte(content), signature); (err == nil) != (want == "") || err != nil && !fault.Is(err, want) {
		t.Errorf("%s: got %v, want %q", name, err, want)
	}
}

func TestFraming(t *testing.T) {
	body := usual().body()
	n, text := len(body), string(encode(framed(2, body)))
	for name, raw := range map[string]string{
		"new, two bytes":  "\x01\xc2" + u16(n-192+192<<8) + body,
		"new, five bytes": framed(2, body),
		"old, two bytes":  "\x01\x89" + u16(n) + body,
		"old, four bytes": "\x01\x8a" + u32(n) + body,
		"indeterminate":   "\x01\x8b" + body,
		"partial":         "\x01\xc2\xe7" + body[:128] + string([]byte{byte(n - 128)}) + body[128:],
		"overshooting":    "\x01\x89" + u16(n+50) + body,
		"surplus inside":  framed(2, body+"more"),
	} {
		verdict(t, name, encode(raw), "")
	}
	verdict(t, "CR and LF", []byte("\n"+text[:5]+"\r\n\r"+text[5:]+"\n"), "")
	for name, text := range map[string]string{
		"empty":        "",
		"a space":      text[:8] + " " + text[8:],
		"a tab":        text + "\t",
		"unpadded":     strings.TrimRight(string(encode(framed(2, (body + "123")[:n+3-(n+6)%3]))), "="),
		"version only": string(encode("\x01")),
		"format 2":     string(encode("\x02" + framed(2, body)[1:])),
		"bytes after":  string(encode(framed(2, body) + "\x00")),
		"a key's tag":  string(encode(framed(6, body))),
		"not a packet": string(encode("\x01" + body)),
		"placeholder":  "$builtin",
	} {
		verdict(t, name, []byte(text), pgp.MalformedSignature)
	}
	for cut := range n {
		verdict(t, fmt.Sprint("cut at ", cut), encode(framed(2, body[:cut])), pgp.MalformedSignature)
	}
}

func TestSignatureFields(t *testing.T) {
	hash := func(id byte, h crypto.Hash) func(*fields) { return func(f *fields) { f.hashID, f.hash = id, h } }
	for want, edits := range map[fault.Kind][]func(*fields){
		"":             {hash(8, crypto.SHA256), hash(9, crypto.SHA384), hash(10, crypto.SHA512), hash(11, crypto.SHA224)},
		pgp.WeakCrypto: {hash(1, crypto.MD5), hash(2, crypto.SHA1), hash(3, crypto.SHA1), func(f *fields) { f.sigType = 1 }},
		pgp.MalformedSignature: {
			hash(0, crypto.SHA256), hash(4, crypto.SHA256), hash(12, crypto.SHA256), hash(255, crypto.SHA256),
			func(f *fields) { f.version = 3 }, func(f *fields) { f.version = 6 },
			func(f *fields) { f.algo = 2 }, func(f *fields) { f.algo = 3 }, func(f *fields) { f.algo = 17 }, func(f *fields) { f.algo = 22 },
		},
	} {
		for _, edit := range edits {
			f := usual()
			edit(&f)
			verdict(t, fmt.Sprint(f), encode(framed(2, f.body())), want)
		}
	}
	head, value := usual().parts()
	for name, body := range map[string]string{
		"wrong prefix": head[:len(head)-1] + string([]byte{^head[len(head)-1]}) + mpi(value),
		"longer value": head + mpi(append([]byte{0}, value...)),
		"other value":  head + mpi(value[1:len(value)-1]),
	} {
		verdict(t, name, encode(framed(2, body)), pgp.BadSignature)
	}
}

func TestShortValueIsPadded(t *testing.T) {
	for i := 0; ; i++ { // one value in 256 starts with a zero
		f := usual()
		f.hashed = sub(2, u32(i))
		if head, value := f.parts(); value[0] == 0 {
			verdict(t, "short", encode(framed(2, head+mpi(value[1:]))), "")
			return
		}
	}
}

func TestSubpackets(t *testing.T) {
	embedded := func(sigType, algo byte, values int) string {
		return sub(32, string([]byte{4, sigType, algo, 10})+u16(6)+created+u16(0)+"xx"+strings.Repeat(mpi([]byte{1}), values))
	}
	for _, c := range []struct {
		sub              string
		hashed, unhashed bool // whether it may stand there
	}{
		{"\x00", false, false}, {"\x05\x64a", false, false}, {"\xff\x00", false, false}, {"\xc0", false, false},
		{created, true, false}, {sub(0x82, "1234"), true, false}, {sub(2, "123"), false, false},
		{sub(16, "12345678"), true, true}, {sub(16, "1234567"), false, false},
		{sub(3, "1234"), true, true}, {sub(3, "1"), false, true}, {sub(9, "1234"), true, true}, {sub(9, ""), false, true},
		{sub(25, "1"), true, true}, {sub(25, "12"), false, true},
		{sub(27, "12"), true, true}, {sub(27, ""), false, true}, {sub(29, "1"), true, true}, {sub(29, ""), false, true},
		{sub(0x80|11, "") + sub(0x80|21, "a") + sub(0x80|22, "") + sub(0x80|30, "abc"), true, true},
		{embedded(0x19, 1, 1), true, true}, {embedded(0x19, 17, 2), true, true}, {embedded(0x19, 19, 2), true, true},
		{embedded(0x19, 17, 1), false, false}, {embedded(0x19, 22, 2), false, false}, {embedded(0, 1, 1), false, false},
		{embedded(0x19, 1, 1) + embedded(0x19, 1, 1), false, false}, {sub(32, "x"), false, false},
		{sub(33, "any"), true, true}, {sub(0x80|33, "any"), false, false},
		{"\xff" + u32(2) + "\x64a", true, true}, {"\xc0\x00\x64" + strings.Repeat("a", 191), true, true},
	} {
		kinds := map[bool]fault.Kind{false: pgp.MalformedSignature}
		hashed, unhashed := usual(), usual()
		hashed.hashed, unhashed.unhashed = created+c.sub, c.sub
		verdict(t, fmt.Sprintf("hashed %q", c.sub), encode(framed(2, hashed.body())), kinds[c.hashed])
		verdict(t, fmt.Sprintf("unhashed %q", c.sub), encode(framed(2, unhashed.body())), kinds[c.unhashed])
	}
	f := usual()
	f.hashed = ""
	verdict(t, "no creation time", encode(framed(2, f.body())), pgp.MalformedSignature)
}

func TestSign(t *testing.T) {
	text, err := pgp.Sign(testca.Root().Private, []byte(content), time.Unix(1, 0))
	if err != nil {
		t.Fatal(err)
	}
	head, value := usual().parts()
	raw, _ := base64.StdEncoding.DecodeString(string(text))
	if !bytes.HasPrefix(raw[4:], []byte(head)) || !bytes.HasSuffix(raw, bytes.TrimLeft(value, "\x00")) || bytes.IndexByte(text, '\n') != 76 {
		t.Errorf("got %s", text)
	}
	if got := pgp.SignatureLength(text); got != base64.StdEncoding.EncodedLen(len(raw)) {
		t.Errorf("it declares %d characters", got)
	}
	if sig, err := pgp.ParseSignature(text); err != nil || !sig.Fits([]byte(content)) || sig.Fits([]byte(content+"\n")) {
		t.Errorf("it does not fit its content alone: %v", err)
	}
	detached, err := pgp.EncodeDetached([]byte("\x89" + u16(len(raw)-4) + string(raw[4:])))
	if err != nil || !bytes.Equal(detached, text) {
		t.Errorf("from gpg's form: %s, %v", detached, err)
	}
	if err := testca.NewKey("other", "key").Public.Verify([]byte(content), text); !fault.Is(err, pgp.BadSignature) {
		t.Errorf("another key: %v", err)
	}
	small := testca.GenerateKey("a", "b", 1024)
	text, _ = pgp.Sign(small.Private, []byte(content), time.Unix(1, 0))
	if err := small.Public.Verify([]byte(content), text); !fault.Is(err, pgp.WeakCrypto) {
		t.Errorf("a small key: %v", err)
	}
}

func sample(t *testing.T, name string) *assertion.Assertion {
	t.Helper()
	data, _ := os.ReadFile("../../../testdata/samples/" + name + ".assert")
	a, err := assertion.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestPublishedKey(t *testing.T) {
	published, signed := sample(t, "account-key"), sample(t, "snap-declaration")
	key, err := pgp.ParsePublicKey(published.Body())
	if err != nil || key.ID() != published.Text("public-key-sha3-384") || key.Bits() != 4096 || !bytes.Equal(key.Encode(), published.Body()) {
		t.Fatalf("got %v, %v", key, err)
	}
	if err := key.Verify(signed.Content(), signed.Signature()); err != nil {
		t.Error(err)
	}
}

func TestKeyForms(t *testing.T) {
	n, e := testca.Root().Private.N.Bytes(), []byte{1, 0, 1}
	canonical := "\x04\x56\x85\xc1\x80\x01" + mpi(n) + u16(17) + string(e)
	sum := sha3.Sum384([]byte("\x01\xc6" + u16(len(canonical)-192+192<<8) + canonical))
	numbers := mpi(n) + mpi(e)
	for raw, good := range map[string]bool{
		framed(6, canonical): true, framed(14, canonical): true, framed(6, canonical+"more"): true,
		framed(6, "\x04time\x02"+numbers): true, framed(6, "\x04time\x03"+numbers): true,
		framed(6, "\x04time\x01"+mpi(slices.Concat([]byte{0}, n))+mpi(e)): true,
		framed(5, canonical): false, framed(6, canonical) + "x": false, framed(6, canonical[:len(canonical)-1]): false,
		framed(6, "\x03time\x01"+numbers): false, framed(6, "\x04time\x11"+numbers): false,
		framed(6, "\x04time\x01"+mpi(n)+mpi([]byte{0, 1, 0, 1})): false,
	} {
		key, err := pgp.ParsePublicKey(encode(raw))
		if (err == nil) != good || good && key.ID() != base64.RawURLEncoding.EncodeToString(sum[:]) {
			t.Errorf("%.16q: got %v, want success: %v", raw, err, good)
		}
	}
}

func FuzzPackets(f *testing.F) {
	good := encode(framed(2, usual().body()))
	f.Add([]byte(framed(2, usual().body())))
	f.Add([]byte(framed(6, "\x04time\x01"+mpi(testca.Root().Private.N.Bytes())+mpi([]byte{3}))))
	f.Fuzz(func(t *testing.T, raw []byte) {
		costtest.Bound(t, len(raw), func() {
			_, _ = pgp.ParsePublicKey(encode(string(raw)))
			_, _ = pgp.ParseSignature(encode(string(raw)))
		})
		text := encode(string(raw))
		pgp.SignatureLength(text)
		if testca.Root().Public.Verify([]byte("never signed"), text) == nil {
			t.Fatal("a forgery verified")
		}
		if key, err := pgp.ParsePublicKey(text); err == nil {
			_ = key.Verify([]byte(content), good) // it must not panic, whatever the numbers
			if again, err := pgp.ParsePublicKey(key.Encode()); err != nil || again.ID() != key.ID() {
				t.Fatalf("the key changed when written: %v", err)
			}
		}
	})
}
