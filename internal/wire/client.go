// Package wire is the JSON that crosses the daemon's socket, and the commands' typed calls
// over the public client package. Start with Client. Every error it returns is a *fault.Error.
//
// The JSON names are a promise to programs. Those of Identity, Import, User, Grant,
// RefreshPlace and SelfRecovery are also part of the storage format.
package wire

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"

	public "github.com/assertd/assertd/client"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// DefaultSocket is where the packaged daemon listens.
const DefaultSocket = public.DefaultSocket

// The ways in which talking to the daemon fails.
const (
	// NoDaemon means that nothing was sent.
	NoDaemon = fault.Kind(public.NoDaemon)
	// BadReply means that the request may or may not have taken effect.
	BadReply = fault.Kind(public.BadReply)
)

// Client reaches the daemon at one socket.
type Client struct {
	socket string
	daemon *public.Client
}

// New returns a client for the daemon at socket. It does not connect yet.
func New(socket string) *Client { return &Client{socket, public.New(socket)} }

// Do sends a request, and returns the response if it is a success. The caller closes its body.
func (c *Client) Do(ctx context.Context, method, path string, params map[string]string, body []byte) (*http.Response, error) {
	return c.send(ctx, method, path, params, bytes.NewReader(body), int64(len(body)))
}

// send is Do for a body of this size that need not be in memory.
func (c *Client) send(ctx context.Context, method, path string, params map[string]string, body io.Reader, size int64) (*http.Response, error) {
	response, err := c.daemon.Do(ctx, public.Request{Method: method, Path: path, Query: params, Body: body, Size: size})
	if err != nil {
		return nil, asFault(err)
	}
	response.Body = replyBody{response.Body}
	return response, nil
}

// replyBody keeps the package's promise about errors for those who read a reply.
type replyBody struct{ io.ReadCloser }

func (b replyBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	return n, asFault(err)
}

// Call sends a request, and returns the result in the reply's envelope.
func Call[T any](ctx context.Context, c *Client, method, path string, params map[string]string, body []byte) (T, error) {
	response, err := c.Do(ctx, method, path, params, body)
	if err != nil {
		return *new(T), err
	}
	defer response.Body.Close()
	return resultOf[T](c, response.Body)
}

func resultOf[T any](c *Client, body io.Reader) (T, error) {
	var reply struct{ Result T }
	if err := json.NewDecoder(body).Decode(&reply); err != nil {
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

// broken is for a reply that cannot be used. One that was cut off has said so already.
func (c *Client) broken(err error) *fault.Error {
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return known
	}
	return fault.Fail(BadReply, "no whole answer came from the daemon at %s: %v", c.socket, err).With("socket", c.socket).
		Next("see its log (journalctl -u assertd), then try again; repeating a command does no harm")
}

// asFault gives the public client's error the class that decides an exit status. Any other error stays as it is.
func asFault(err error) error {
	if own, ok := errors.AsType[*fault.Error](err); ok { // reading the request's body failed
		return own
	}
	from, ok := errors.AsType[*public.Error](err)
	if !ok {
		return err
	}
	e := &fault.Error{}
	if json.Unmarshal(from.Value, e) != nil || e.Message == "" {
		e = &fault.Error{Kind: fault.Kind(from.Kind), Message: from.Message, Facts: from.Facts, Hint: from.Hint}
	}
	switch status := from.StatusCode; {
	case e.Kind == fault.NoPermission || status == http.StatusUnauthorized || status == http.StatusForbidden:
		e.Class = fault.Denied
	case status == 0 || status >= http.StatusInternalServerError:
		e.Class = fault.Failed
	case status == http.StatusNotFound:
		e.Class = fault.Absent
	case e.Kind == fault.BadUsage || e.Kind == schema.UnknownType && e.Line == 0:
		e.Class = fault.Misused
	}
	return e
}
