package identity

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/fault"
)

func TestOnlyAWrongClockMakesACertificateWorthAnotherTry(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, `{"request-id": "a"}`) }))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	known, certificate := x509.NewCertPool(), server.Certificate()
	known.AddCert(certificate)
	for name, c := range map[string]struct {
		roots *x509.CertPool
		now   time.Time
		want  fault.Kind
	}{
		"good":          {known, time.Now(), ""},
		"expired":       {known, certificate.NotAfter.Add(time.Hour), ServiceUnavailable},
		"not yet valid": {known, certificate.NotBefore.Add(-time.Hour), ServiceUnavailable},
		"unknown":       {x509.NewCertPool(), time.Now(), ServiceFailed},
	} {
		s, err := NewService(server.URL, nil)
		if err != nil {
			t.Fatal(err)
		}
		s.http.Transport.(*http.Transport).TLSClientConfig = &tls.Config{RootCAs: c.roots, Time: func() time.Time { return c.now }}
		if _, err := s.requestID(t.Context()); c.want == "" && err != nil || c.want != "" && !fault.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// None of these addresses is contacted.
func TestAddresses(t *testing.T) {
	for _, address := range []string{"", "vault.invalid", "ftp://vault.invalid", "https://", "https://vault.invalid/?key=hunter2", "https://me:hunter2/@vault.invalid"} {
		if _, err := NewService(address, nil); !fault.Is(err, fault.BadUsage) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: got %v", address, err)
		}
	}
	for address, want := range map[string]bool{"http://vault.invalid": true, "https://vault.invalid": false, "http://[::1]:1": false} {
		if s, err := NewService(address, http.Header{"Api-Key": {"a"}}); err != nil || s.exposesSecrets() != want {
			t.Errorf("%s: %v", address, err)
		}
	}
}

func TestAKeyOfAnotherUserIsRefused(t *testing.T) {
	const stranger = 1<<31 - 2
	if exposed(0o600, 0) != "" || exposed(0o600, stranger) == "" {
		t.Error("the owner does not decide")
	}
}
