package policy_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"os"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/assertd/assertd/internal/policy"
)

func TestSSHKeyLines(t *testing.T) {
	signer, err := ssh.NewSignerFromKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	if err != nil {
		t.Fatal(err)
	}
	cert := &ssh.Certificate{Key: signer.PublicKey(), CertType: ssh.UserCert, ValidPrincipals: []string{"jo"}, ValidBefore: ssh.CertTimeInfinity}
	if err := cert.SignCert(rand.Reader, signer); err != nil {
		t.Fatal(err)
	}
	text := func(key ssh.PublicKey) string { return strings.TrimSpace(string(ssh.MarshalAuthorizedKey(key))) }
	fill := strings.NewReplacer("KEY", text(signer.PublicKey()), "CERT", text(cert), "\n", "")
	list, err := os.ReadFile("../../spread/container/ssh-lines/authorized_keys.txt")
	if err != nil {
		t.Fatal(err)
	}
	for entry := range strings.Lines(string(list)) {
		verdict, line, _ := strings.Cut(entry, " ")
		if problem := policy.SSHKeyProblem(fill.Replace(line)); verdict != "#" && (problem == "") != (verdict == "yes") {
			t.Errorf("%q: %q", entry, problem)
		}
	}
}
