package recipe

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

const sshKey = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8g"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// sampleMaker has the keys "plain" and "locked".
func sampleMaker(t *testing.T) *Maker {
	dir := t.TempDir()
	for _, name := range []string{"plain.asc", "locked.asc"} {
		must(0, os.WriteFile(filepath.Join(dir, name), must(os.ReadFile("../../../testdata/keys/"+name)), 0o600))
	}
	return &Maker{
		Ring: keyring.New(keyring.Config{Dir: dir, Passphrase: []byte("correct horse"), Warn: t.Errorf}),
		Now:  trust.ReleaseFloor().Add(100 * time.Hour), Warn: t.Errorf, Held: func(schema.Ref) *schema.Doc { return nil },
		NewPassphrase: func(string) ([]byte, error) { return nil, nil },
	}
}

func (d *Maker) certified(name string, headers ...string) *schema.Doc {
	return testca.Root().Certify(&testca.Key{Account: "acme", Name: name, Public: must(d.Ring.Find(name)).Public}, headers...)
}

func TestTheKeyThatMaySignIsChosen(t *testing.T) {
	d := sampleMaker(t)
	const newer = "since: 2021-01-01T00:00:00Z\n"
	for headers, want := range map[string]string{
		newer: "locked", newer + "until: 2021-01-01T00:00:00Z": "plain", newer + "until: 2022-01-01T00:00:00Z": "plain",
		newer + "format: 1\nconstraints:\n  -\n    headers:\n      type: system-user": "plain",
	} {
		chain := []*schema.Doc{testca.Root().NewAccount("acme"), d.certified("plain"), d.certified("locked", headers)}
		if model := must(d.Model(Model{Name: "kiosk"}, chain, &Output{})); model.SignKeyID() != must(d.Ring.Find(want)).Public.ID() {
			t.Errorf("with %q, %s did not sign", headers, want)
		}
	}
}

func TestUserPeriod(t *testing.T) {
	d := sampleMaker(t)
	chain := []*schema.Doc{testca.Root().NewAccount("acme"), d.certified("plain")}
	model := must(d.Model(Model{Name: "kiosk"}, chain, &Output{}))
	u := User{Username: "jo", Email: "jo@example.com", SSHKeys: []string{sshKey}, For: must(ParsePeriod("30 days"))}
	user := must(d.User(u, model, chain, nil, &Output{}))
	if since, until := user.Validity(); !since.Equal(d.Now.AddDate(0, 0, -2)) || !until.Equal(d.Now.AddDate(0, 0, 30)) || user.Revision != d.Now.Unix() {
		t.Errorf("got:\n%s", user.Content())
	}
	u.Withdraw = true
	if user = must(d.User(u, model, chain, nil, &Output{})); user.Text("since") != user.Text("until") || user.Headers.Get("ssh-keys").Present() {
		t.Errorf("got:\n%s", user.Content())
	}
	for _, text := range []string{"", "30", "0d", "-1d", "1.5d", "3m", "1d2h", "101y", "99999999999999999999d"} {
		if _, err := ParsePeriod(text); err == nil {
			t.Errorf("%q was taken", text)
		}
	}
}

func TestRescueDoesNotGuessBetweenKeys(t *testing.T) {
	d := sampleMaker(t)
	chain := []*schema.Doc{testca.Root().NewAccount("acme"), d.certified("plain"), d.certified("locked")}
	r := Rescue{Models: []*schema.Doc{must(d.Model(Model{Name: "kiosk"}, chain, &Output{}))}}
	if _, err := r.leakedKey(chain); !fault.Is(err, fault.BadUsage) {
		t.Error(err)
	}
	if r.Leaked = "locked"; must(r.leakedKey(chain)) != chain[2] {
		t.Error("--leaked was not followed")
	}
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	d, dir := sampleMaker(t), t.TempDir()
	old, added, raced := filepath.Join(dir, "old"), filepath.Join(dir, "added"), filepath.Join(dir, "raced")
	must(0, os.WriteFile(old, []byte("before"), 0o600))
	outputs := []*Output{must(NewOutput(old, true)), must(NewOutput(added, false)), must(NewOutput(raced, false))}
	must(0, os.WriteFile(raced, []byte("before"), 0o600))
	must(d.generate("fresh"))
	if err := d.Write(outputs...); !fault.Is(err, FileExists) {
		t.Fatal(err)
	}
	if len(must(os.ReadDir(dir))) != 2 || string(must(os.ReadFile(old))) != "before" || string(must(os.ReadFile(raced))) != "before" || len(must(d.Ring.List())) != 2 {
		t.Error("a file or a key was left, or changed")
	}
}

func TestSSHKeyFiles(t *testing.T) {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(sshKey + "\r\n")) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, text := range []string{sshKey, "\ufeff" + sshKey + "\r\n", "# mine\r\r " + sshKey + " \r" + sshKey, string(wide)} {
		if keys, err := SSHKeys("f", []byte(text)); err != nil || !slices.Equal(keys, []string{sshKey}) {
			t.Errorf("%q gives %q, %v", text, keys, err)
		}
	}
	for text, want := range map[string]string{
		"\n":                                    "holds no ssh key",
		sshKey + "\n" + sshKey[:40]:             "f:2: this line",
		sshKey + " caf\xe9":                     "not valid UTF-8",
		"---- BEGIN SSH2 PUBLIC KEY ----\nAAAA": "ssh-keygen -i",
		"-----BEGIN OPENSSH PRIVATE KEY-----\n": "is a private key",
		"%PDF-1.4":                              "a PDF document",
	} {
		if _, err := SSHKeys("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", text, err, want)
		}
	}
}
