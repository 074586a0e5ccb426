// Package fetch speaks the store's HTTP API. It checks that an answer is what was
// asked for, and leaves it to the caller to verify signatures. Start with Client and Chain.
package fetch

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/host"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/version"
)

// The ways in which a store fails. That it lacks an assertion is fault.NotFound.
const (
	// Unreachable means that no connection came about.
	Unreachable fault.Kind = "store-unreachable"
	// Unavailable means that the store was busy, broken, silent or cut off, and may do better later.
	Unavailable fault.Kind = "store-unavailable"
	// Rejected means that the store turned the request down.
	Rejected fault.Kind = "store-rejected"
	// BadAnswer means that the answer is too large, unreadable, or not what was asked for.
	BadAnswer fault.Kind = "bad-store-answer"
)

// Config is what a Client needs to know. Only the addresses are required.
type Config struct {
	Addresses
	// Architecture is Debian's name for it; by default this machine's.
	Architecture string
	// StoreID names a brand's store.
	StoreID string
	// Waiting hears of each failure that will be tried again.
	Waiting func(cause string, pause time.Duration)
}

// Client asks one store. It is safe for concurrent use.
type Client struct {
	config            Config
	assertions, snaps *url.URL
	http              http.Client
	classic           bool
	// The limits of the same names; tests shorten them.
	pause, stall, total, saveEvery time.Duration
}

// New checks the addresses. It does not connect yet.
func New(config Config) (*Client, error) {
	assertions, err := config.Assertions.parse()
	if err != nil {
		return nil, err
	}
	snaps, err := config.Snaps.parse()
	if err != nil {
		return nil, err
	}
	config.Architecture = cmp.Or(config.Architecture, host.Architecture())
	return &Client{
		config: config, assertions: assertions, snaps: snaps, classic: host.ReadRelease().Classic(),
		pause: limits.StorePause, stall: limits.StoreStall, total: limits.StoreTotal, saveEvery: limits.RefreshSave,
		http: http.Client{Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment,
			// Shorter than a stall, so that a network that swallows everything counts as none and is not retried.
			DialContext:            (&net.Dialer{Timeout: limits.StoreStall * 9 / 10}).DialContext,
			ForceAttemptHTTP2:      true,
			DisableCompression:     true,
			IdleConnTimeout:        limits.KeepAlive,
			MaxResponseHeaderBytes: limits.StoreComplaint,
		}},
	}, nil
}

// request is one question to a store. With a body it is a POST.
type request struct {
	// subject names what is wanted, for messages.
	subject string
	url     *url.URL
	header  http.Header
	body    []byte
	// most bounds the answer, if that is more than one assertion.
	most int64
}

// headers describes this machine, under the names that one half of the API or the other has for it.
func (c *Client) headers(accept, prefix, classic string) http.Header {
	h := http.Header{}
	h.Set("Accept", accept)
	h.Set("Snap-Device-Capabilities", "default-tracks")
	h.Set(prefix+"Series", schema.Series)
	h.Set(prefix+"Architecture", c.config.Architecture)
	h.Set(classic, strconv.FormatBool(c.classic))
	if c.config.StoreID != "" {
		h.Set(prefix+"Store", c.config.StoreID)
	}
	return h
}

// ask returns the body of a 200 answer, trying again while that may help.
func (c *Client) ask(ctx context.Context, r request) (body []byte, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, c.total, errors.New("no whole answer came within "+c.total.String()))
	defer cancel()
	most := cmp.Or(r.most, limits.StoreAnswer)
	err = c.retry(ctx, r, func() *failure {
		response, f := c.send(ctx, r)
		if f != nil {
			return f
		}
		defer response.Body.Close()
		if response.StatusCode != http.StatusOK {
			return refusal(response)
		}
		var err error
		if response.ContentLength <= most {
			body, err = io.ReadAll(io.LimitReader(response.Body, most+1))
		}
		switch {
		case err != nil:
			return broken(err)
		case max(response.ContentLength, int64(len(body))) > most:
			return badAnswer("the answer is too large: it is over the limit of %d bytes", most)
		}
		return nil
	})
	return body, err
}

// send makes one attempt, which ends as soon as the server has been silent for too long.
func (c *Client) send(ctx context.Context, r request) (*http.Response, *failure) {
	method := http.MethodGet
	if r.body != nil {
		method = http.MethodPost
	}
	ctx, cancel := context.WithCancelCause(ctx)
	body := &watchedBody{ctx: ctx, cancel: cancel, stall: c.stall}
	body.timer = time.AfterFunc(c.stall, func() { cancel(errors.New("timed out: nothing came for " + c.stall.String())) })
	request, err := http.NewRequestWithContext(ctx, method, r.url.String(), bytes.NewReader(r.body))
	var response *http.Response
	if err == nil {
		request.Header = r.header.Clone()
		request.Header.Set("User-Agent", "assertd/"+version.Number)
		response, err = c.http.Do(request)
	}
	if err != nil {
		defer body.stop()
		return nil, broken(cmp.Or(context.Cause(ctx), err))
	}
	body.ReadCloser, response.Body = response.Body, body
	return response, nil
}

// watchedBody cancels its request if a read stalls. Time spent between reads, on a slow disk, does not count.
type watchedBody struct {
	io.ReadCloser
	ctx    context.Context
	cancel context.CancelCauseFunc
	timer  *time.Timer
	stall  time.Duration
}

func (b *watchedBody) Read(p []byte) (int, error) {
	b.timer.Reset(b.stall)
	n, err := b.ReadCloser.Read(p)
	b.timer.Stop()
	if err != nil && !errors.Is(err, io.EOF) {
		err = cmp.Or(context.Cause(b.ctx), err)
	}
	return n, err
}

func (b *watchedBody) Close() error {
	defer b.stop()
	return b.ReadCloser.Close()
}

func (b *watchedBody) stop() {
	b.timer.Stop()
	b.cancel(nil)
}
