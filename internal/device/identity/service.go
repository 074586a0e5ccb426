package identity

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/version"
)

// The ways in which a device service fails. The first two are tried again.
const (
	// ServiceUnavailable means that it could not be reached, was down, or answered something unreadable.
	ServiceUnavailable fault.Kind = "device-service-unavailable"
	// SerialPending means that it has accepted the request, and has no serial yet.
	SerialPending fault.Kind = "serial-not-ready"
	// ServiceRefused means that it turned the request down.
	ServiceRefused fault.Kind = "device-service-refused"
	// ServiceFailed means that asking again will not help by itself.
	ServiceFailed fault.Kind = "device-service-failed"
)

// Service is a device service or a serial vault.
type Service struct {
	base   *url.URL
	header http.Header
	http   http.Client
}

// NewService checks the address, and does not connect yet. header goes with every request.
func NewService(address string, header http.Header) (*Service, error) {
	// It is never quoted: in a malformed one there is no telling which part is a password.
	base, err := url.Parse(address)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Hostname() == "" ||
		base.RawQuery != "" || base.Fragment != "" || strings.Contains(base.Path, "@") {
		return nil, fault.Usage("--url is not an http or https URL with a host, and no query or fragment").Next("write it like https://vault.example.com/v1/")
	}
	return &Service{base: base, header: header, http: http.Client{
		Timeout:   limits.ServiceRequest,
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, MaxResponseHeaderBytes: limits.ServiceHeaders},
		// The headers hold secrets, which must reach no other address than the one that was given.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// String names the service without its password or path.
func (s *Service) String() string { return s.base.Scheme + "://" + s.base.Host }

// exposesSecrets reports whether headers or a password would cross a network in the clear.
func (s *Service) exposesSecrets() bool {
	local := s.base.Hostname() == "localhost" || net.ParseIP(s.base.Hostname()).IsLoopback()
	return s.base.Scheme == "http" && !local && (len(s.header) > 0 || s.base.User != nil)
}

// answer is a whole reply.
type answer struct {
	status int
	header http.Header
	body   []byte
}

func (s *Service) post(ctx context.Context, route string, header http.Header, body []byte) (*answer, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.base.JoinPath(route).String(), bytes.NewReader(body))
	if err != nil {
		return nil, s.broken(err)
	}
	request.Header.Set("User-Agent", "assertd/"+version.Number)
	for _, extra := range []http.Header{header, s.header} {
		for name, values := range extra {
			request.Header[name] = values
		}
	}
	response, err := s.http.Do(request)
	if err != nil {
		return nil, s.broken(err)
	}
	defer response.Body.Close()
	a := &answer{status: response.StatusCode, header: response.Header}
	a.body, err = io.ReadAll(io.LimitReader(response.Body, limits.ServiceAnswer+1))
	switch {
	case err != nil && a.status <= http.StatusAccepted: // of a refusal, the status is enough
		return nil, s.broken(err)
	case len(a.body) > limits.ServiceAnswer:
		return nil, s.fail(ServiceFailed, "answered with more than %d MiB", limits.ServiceAnswer>>20).Next(checkURL)
	}
	return a, nil
}

// requestID is the first request. It returns the nonce.
func (s *Service) requestID(ctx context.Context) (string, error) {
	a, err := s.post(ctx, "request-id", nil, nil)
	if err != nil {
		return "", err
	}
	if a.status != http.StatusOK {
		return "", s.refusal(a, "a request id")
	}
	var reply struct {
		ID string `json:"request-id"`
	}
	switch err := json.NewDecoder(bytes.NewReader(a.body)).Decode(&reply); {
	case err != nil:
		return "", s.fail(ServiceUnavailable, "answered with something other than the JSON of a request id").Next(checkURL)
	case reply.ID == "":
		return "", s.fail(ServiceFailed, "answered with no request-id").Next(checkURL)
	}
	return reply.ID, nil
}

// serial is the second request. It returns the reply, which it has only read.
func (s *Service) serial(ctx context.Context, stream []byte) (*bundle.Bundle, error) {
	a, err := s.post(ctx, "serial", http.Header{"Content-Type": {assertion.MediaType}, "Snap-Device-Capabilities": {"serial-stream"}}, stream)
	switch {
	case err != nil:
		return nil, err
	case a.status == http.StatusAccepted:
		return nil, a.withRetryAfter(s.fail(SerialPending, "has accepted the request, and has no serial yet")).
			Next("run the same command again later, or with a longer --wait; it goes on with the same request")
	case a.status != http.StatusOK && a.status != http.StatusCreated:
		return nil, s.refusal(a, "a serial")
	}
	reply, err := bundle.Read("the service's reply", a.body)
	if err != nil {
		return nil, s.fail(ServiceUnavailable, "answered with unreadable assertions: %s", firstCause(err)).Next(checkURL)
	}
	return reply, nil
}

const (
	checkURL   = "check that --url is the base of a device service; a serial vault's ends in /v1/"
	tryLater   = "try again later, or with a longer --wait"
	retryAfter = "retry-after"
)

func (s *Service) fail(kind fault.Kind, format string, args ...any) *fault.Error {
	return fault.Fail(kind, "the device service at %v %s", s, fmt.Sprintf(format, args...)).With("service", s.String())
}

// broken sorts the errors of the network.
func (s *Service) broken(err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err // the URL may hold a password
	}
	invalid, isInvalid := errors.AsType[x509.CertificateInvalidError](err)
	_, unverified := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case isInvalid && invalid.Reason == x509.Expired: // or not yet valid: the clock may be about to be set
		return s.fail(ServiceUnavailable, "cannot be trusted now: %v", err).Next("check this machine's clock")
	case unverified:
		return s.fail(ServiceFailed, "cannot be trusted: %v", err).Next("check the address and the CA certificates; SSL_CERT_FILE names a CA of your own")
	case errors.Is(err, http.ErrSchemeMismatch):
		return s.fail(ServiceFailed, "does not speak https").Next(checkURL)
	}
	return s.fail(ServiceUnavailable, "gave no whole answer: %v", err).Next("check the network and --url, then %s", tryLater)
}

// refusal sorts the statuses that are no success.
func (s *Service) refusal(a *answer, wanted string) error {
	code, message := a.complaint()
	said := strings.TrimSpace(fmt.Sprintf("%d %s", a.status, http.StatusText(a.status)))
	if message != "" {
		said += ": " + fault.Quote(message)
	}
	e := s.fail(ServiceFailed, "was asked for %s, and answered %s", wanted, said).With("status", strconv.Itoa(a.status)).Next(checkURL)
	if code != "" {
		e.Message += " (" + fault.Quote(code) + ")"
		e.Facts["error-code"] = code
	}
	switch {
	case a.status > http.StatusInternalServerError:
		e.Kind, e.Hint = ServiceUnavailable, tryLater
	case a.status == http.StatusInternalServerError || a.status == http.StatusTooManyRequests:
		e.Hint = "try again later"
	case a.status >= http.StatusBadRequest:
		e.Kind, e.Class, e.Hint = ServiceRefused, fault.Refused, remedy(a.status, code)
	case a.status >= http.StatusMultipleChoices:
		e.Hint = "give the final address with --url; no redirect is followed, since the headers hold secrets"
	}
	return a.withRetryAfter(e)
}

// remedy knows the codes of a serial vault.
func remedy(status int, code string) string {
	switch {
	case code == "invalid-api-key" || status == http.StatusUnauthorized || status == http.StatusForbidden:
		return "give the model's key as the header api-key, or what else the service wants, with --header-file"
	case code == "create-assertion":
		return "a serial vault invents no serial number; propose one with --serial"
	case code == "invalid-nonce":
		return "run it again, which starts from a new request id"
	case code == "invalid-model":
		return "check that the service has this model under that api-key, with an active signing key"
	case status == http.StatusNotFound || status == http.StatusMethodNotAllowed:
		return checkURL
	}
	return "ask whoever runs the service"
}

// complaint reads an error's JSON. Unlike snapd it allows a charset, which a serial vault sends.
func (a *answer) complaint() (code, message string) {
	var reply struct {
		Message string
		Code    string                           `json:"error_code"`
		List    []struct{ Code, Message string } `json:"error_list"`
	}
	if media, _, _ := mime.ParseMediaType(a.header.Get("Content-Type")); media != "application/json" || json.Unmarshal(a.body, &reply) != nil {
		return "", ""
	}
	if reply.Message == "" && len(reply.List) > 0 {
		return reply.List[0].Code, reply.List[0].Message
	}
	return reply.Code, reply.Message
}

// withRetryAfter records for how many seconds the service asks to be left alone.
func (a *answer) withRetryAfter(e *fault.Error) *fault.Error {
	if seconds, err := strconv.ParseUint(a.header.Get("Retry-After"), 10, 31); err == nil {
		return e.With(retryAfter, (time.Duration(seconds) * time.Second).String())
	}
	return e
}
