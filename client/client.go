// Package client talks to assertd, the on-device database for snap assertions,
// over its unix socket. It uses only the standard library.
//
// Start with [New]. Anyone may read and ask questions; adding assertions,
// the tracking of validation sets, and seeing system-user assertions take root.
// A failure is an [*Error], whose [Kind] can be tested with [errors.Is].
//
// A program written against this package keeps working with later releases.
// Structs may gain fields, so name the fields in a literal, and new kinds may appear.
package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"syscall"
	"time"
)

// DefaultSocket is where the packaged daemon listens.
const DefaultSocket = "/run/assertd.socket"

const (
	// replyTimeout is how long the daemon may take to begin its answer. A large batch on a small device takes minutes.
	replyTimeout = 10 * time.Minute
	// A body larger than smallBody waits, for at most consentTimeout, until the daemon asks for it.
	smallBody      = 64 << 10
	consentTimeout = 30 * time.Second
)

// Client reaches one daemon. It is safe for concurrent use, and needs no closing.
type Client struct {
	socket    string
	transport *http.Transport
}

// New returns a client for the daemon at socket. An empty socket means
// $ASSERTD_SOCKET or, failing that, [DefaultSocket]. It does not connect yet.
func New(socket string) *Client {
	c := &Client{socket: cmp.Or(socket, os.Getenv("ASSERTD_SOCKET"), DefaultSocket)}
	// A connection for each request: one that rested could meet the daemon's idle exit.
	c.transport = &http.Transport{
		DialContext: c.dial, DisableKeepAlives: true, DisableCompression: true,
		ResponseHeaderTimeout: replyTimeout, ExpectContinueTimeout: consentTimeout,
	}
	return c
}

func (c *Client) dial(ctx context.Context, _, _ string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "unix", c.socket)
	if err != nil {
		return nil, c.unreachable(err)
	}
	return hearingConn{conn}, nil
}

// hearingConn hears the daemon out. One that refuses a body unread closes the connection, and the failed write would hide its reason.
type hearingConn struct{ net.Conn }

func (c hearingConn) Write(p []byte) (int, error) {
	n, err := c.Conn.Write(p)
	if errors.Is(err, syscall.EPIPE) || errors.Is(err, syscall.ECONNRESET) {
		return len(p), nil
	}
	return n, err
}

// Request is a call of any route, for those that have no method here. docs/reference/openapi.yaml lists them.
type Request struct {
	// Method is GET if empty.
	Method string
	// Path is unescaped, such as /v2/assertd/audit.
	Path  string
	Query map[string]string
	// Body may be nil. It is not closed.
	Body io.Reader
	// Size, if not 0, is the length of Body. It spares the daemon a temporary copy of a large one.
	Size int64
}

// Do sends a request, and returns the response if it is a success. The caller closes its body.
func (c *Client) Do(ctx context.Context, r Request) (*http.Response, error) {
	query := url.Values{}
	for name, value := range r.Query {
		query.Set(name, value)
	}
	if _, wouldBeClosed := r.Body.(io.Closer); wouldBeClosed {
		r.Body = io.NopCloser(r.Body)
	}
	target := url.URL{Scheme: "http", Host: "localhost", Path: r.Path, RawQuery: query.Encode()}
	request, err := http.NewRequestWithContext(ctx, r.Method, target.String(), r.Body)
	if err != nil {
		return nil, &Error{Kind: BadUsage, Message: err.Error(), cause: err}
	}
	request.ContentLength = cmp.Or(r.Size, request.ContentLength)
	if unknown := request.ContentLength == 0 && r.Body != nil && request.Body != http.NoBody; unknown || request.ContentLength > smallBody {
		// The daemon may refuse it unread, and then it need not be sent.
		request.Header.Set("Expect", "100-continue")
	}
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return nil, c.broken(err)
	}
	if response.StatusCode >= http.StatusMultipleChoices {
		defer response.Body.Close()
		return nil, c.refusal(response)
	}
	response.Body = replyBody{response.Body, c}
	return response, nil
}

// Call is [Client.Do] for a route that answers in JSON. It decodes the reply's "result" into result, unless that is nil.
func (c *Client) Call(ctx context.Context, r Request, result any) error {
	response, err := c.Do(ctx, r)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&struct{ Result any }{result}); err != nil {
		return c.broken(err)
	}
	return nil
}

func call[T any](ctx context.Context, c *Client, r Request) (*T, error) {
	result := new(T)
	if err := c.Call(ctx, r, result); err != nil {
		return nil, err
	}
	return result, nil
}

func post(path string, question any) Request {
	body, _ := json.Marshal(question) // this package's own types always encode
	return Request{Method: http.MethodPost, Path: path, Body: bytes.NewReader(body)}
}

// replyBody tells a broken reply from a failure of whatever it is being copied to.
type replyBody struct {
	io.ReadCloser
	client *Client
}

func (b replyBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		return n, b.client.broken(err)
	}
	return n, err
}
