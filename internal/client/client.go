// Package client talks to the daemon. Every error it returns is a *fault.Error.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/schema"
)

// DefaultSocket is where the packaged daemon listens.
const DefaultSocket = "/run/assertd.socket"

// The ways in which talking to the daemon fails.
const (
	// NoDaemon means that nothing was sent.
	NoDaemon fault.Kind = "no-daemon"
	// BadReply means that the request may or may not have taken effect.
	BadReply fault.Kind = "bad-reply"
)

// Client is a connection to the daemon at one socket.
type Client struct {
	socket    string
	transport *http.Transport
}

// New returns a client for the daemon at socket. It does not connect yet.
func New(socket string) *Client {
	c := &Client{socket: socket}
	// A connection for each request: one that rested could meet the daemon's idle exit.
	c.transport = &http.Transport{
		DialContext: c.dial, DisableKeepAlives: true, DisableCompression: true,
		ResponseHeaderTimeout: limits.ReplyTimeout, ExpectContinueTimeout: limits.StallTimeout,
	}
	return c
}

func (c *Client) dial(ctx context.Context, _, _ string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "unix", c.socket)
	if err == nil {
		return conn, nil
	}
	if errors.Is(err, fs.ErrPermission) {
		return nil, fault.Deny("no permission to reach the daemon at %s", c.socket).With("socket", c.socket).Next("run it again with sudo")
	}
	cause := err
	if errno, ok := errors.AsType[unix.Errno](err); ok {
		cause = errno
	}
	return nil, fault.Fail(NoDaemon, "no daemon answers at %s: %v", c.socket, cause).With("socket", c.socket).
		Next("start it (systemctl start assertd.socket, or assertd serve), or name its socket with --socket or ASSERTD_SOCKET")
}

// Do sends a request, and returns the response if it is a success. The caller closes its body.
func (c *Client) Do(ctx context.Context, method, path string, params map[string]string, body []byte) (*http.Response, error) {
	return c.send(ctx, method, path, params, bytes.NewReader(body), int64(len(body)))
}

// send is Do for a body of this size that need not be in memory.
func (c *Client) send(ctx context.Context, method, path string, params map[string]string, body io.Reader, size int64) (*http.Response, error) {
	query := url.Values{}
	for name, value := range params {
		query.Set(name, value)
	}
	target := url.URL{Scheme: "http", Host: "localhost", Path: path, RawQuery: query.Encode()}
	request, err := http.NewRequestWithContext(ctx, method, target.String(), body)
	if err != nil {
		return nil, fault.From(err)
	}
	if request.ContentLength = size; size > limits.JSONRequest {
		// The daemon may refuse it by its size, and a write that fails then would hide the reason.
		request.Header.Set("Expect", "100-continue")
	}
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return nil, c.broken(err)
	}
	if response.StatusCode != http.StatusOK {
		defer response.Body.Close()
		return nil, c.refusal(response)
	}
	response.Body = replyBody{response.Body, c}
	return response, nil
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

func (c *Client) broken(err error) *fault.Error {
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return known
	}
	return fault.Fail(BadReply, "no whole answer came from the daemon at %s: %v", c.socket, err).With("socket", c.socket).
		Next("see its log (journalctl -u assertd), then try again; repeating a command does no harm")
}

func (c *Client) refusal(response *http.Response) *fault.Error {
	var reply struct {
		Result struct {
			Message string
			Kind    fault.Kind
			Value   json.RawMessage
		}
	}
	if err := json.NewDecoder(response.Body).Decode(&reply); err != nil || reply.Result.Message == "" {
		return c.broken(errors.New(response.Status))
	}
	e := &fault.Error{}
	if json.Unmarshal(reply.Result.Value, e) != nil || e.Message == "" {
		e = &fault.Error{Kind: reply.Result.Kind, Message: reply.Result.Message}
	}
	switch status := response.StatusCode; {
	case status >= http.StatusInternalServerError:
		e.Class = fault.Failed
	case status == http.StatusUnauthorized || status == http.StatusForbidden:
		e.Class = fault.Denied
	case status == http.StatusNotFound:
		e.Class = fault.Absent
	case e.Kind == fault.BadUsage || e.Kind == schema.UnknownType && e.Line == 0:
		e.Class = fault.Misused
	}
	return e
}

// Call sends a request, and returns the result in the reply's envelope.
func Call[T any](ctx context.Context, c *Client, method, path string, params map[string]string, body []byte) (T, error) {
	response, err := c.Do(ctx, method, path, params, body)
	if err != nil {
		return *new(T), err
	}
	return resultOf[T](c, response)
}

func resultOf[T any](c *Client, response *http.Response) (T, error) {
	var reply struct{ Result T }
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&reply); err != nil {
		return reply.Result, c.broken(err)
	}
	return reply.Result, nil
}

// Get is Call for a GET.
func Get[T any](ctx context.Context, c *Client, path string, params map[string]string) (T, error) {
	return Call[T](ctx, c, http.MethodGet, path, params, nil)
}

// Post is Call for a POST of JSON.
func Post[T any](ctx context.Context, c *Client, path string, request any) (result T, err error) {
	body, err := json.Marshal(request)
	if err != nil {
		return result, fault.From(err)
	}
	return Call[T](ctx, c, http.MethodPost, path, nil, body)
}
