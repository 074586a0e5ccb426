package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/schema"
)

// BrokenUpload is the kind of a request body that stalled or was cut off.
const BrokenUpload fault.Kind = "incomplete-request"

// request is an HTTP request with its caller.
type request struct {
	*http.Request
	peer
	w    http.ResponseWriter
	body io.Reader
	// afterwards, if set, runs in the background once the reply is out.
	afterwards func()
}

func newRequest(w http.ResponseWriter, r *http.Request) *request {
	req := &request{Request: r, peer: peerOf(r.Context()), w: w, body: r.Body}
	if r.ContentLength != 0 {
		patient := &patientReader{r.Body, http.NewResponseController(w)}
		patient.renew() // also bounds net/http's own reading of a body that we refuse
		req.body = patient
	}
	return req
}

func (r *request) finish() {
	if r.afterwards != nil {
		go r.afterwards()
	}
}

// patientReader gives up on a client that sends nothing for too long.
type patientReader struct {
	io.Reader
	control *http.ResponseController
}

func (p *patientReader) renew() { _ = p.control.SetReadDeadline(time.Now().Add(limits.StallTimeout)) }

func (p *patientReader) Read(b []byte) (int, error) {
	p.renew()
	n, err := p.Reader.Read(b)
	switch {
	case errors.Is(err, io.EOF):
		_ = p.control.SetReadDeadline(time.Time{}) // or it would cancel a long piece of work
	case err != nil:
		err = fault.Refuse(BrokenUpload, "the request stalled or was cut off, so none of it was used").Next("send it again")
	}
	return n, err
}

func (r *request) denied(action string) *fault.Error {
	return fault.Deny("access denied: only root and the daemon's own user may %s, and this is uid %d", action, r.uid).
		With("uid", strconv.FormatUint(uint64(r.uid), 10)).Next("run it again with sudo")
}

// visibleType looks up a type, and refuses a Secret one to non-admins whether or not any is stored.
func (r *request) visibleType(name string) (*schema.Type, error) {
	t, err := schema.Lookup(name)
	if err == nil && t.Secret && !r.admin {
		return nil, r.denied("see " + t.Name + " assertions")
	}
	return t, err
}

// params returns the query, with the first value of each name. A garbled one is
// refused, because dropping a filter would answer another question.
func (r *request) params() (map[string]string, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, fault.Usage("cannot read the query: %v", err).Next("percent-encode each name and value")
	}
	params := make(map[string]string, len(values))
	for name := range values {
		params[name] = values.Get(name)
	}
	return params, nil
}

// takeFlag removes a true-or-false parameter from params, and returns it.
func takeFlag(params map[string]string, name string) (bool, error) {
	value, given := params[name]
	delete(params, name)
	if given && value != "true" && value != "false" {
		return false, fault.Usage(`%q query parameter when used must be set to "true" or "false" or left unset`, name)
	}
	return value == "true", nil
}

// buffer reads a small body to its end.
func (r *request) buffer() error {
	if r.ContentLength == 0 {
		return nil
	}
	data, err := io.ReadAll(io.LimitReader(r.body, limits.JSONRequest+1))
	if err == nil && len(data) > limits.JSONRequest {
		err = tooLarge(limits.JSONRequest)
	}
	r.body = bytes.NewReader(data)
	return err
}

// decode reads a small body that is one JSON value.
func decode[T any](r *request) (value T, err error) {
	if err := r.buffer(); err != nil {
		return value, err
	}
	return decodeFrom[T](r.body, strings.HasPrefix(r.URL.Path, "/v2/assertd/"))
}

// decodeFrom refuses unknown keys if strict, because dropping a misspelt one would
// answer another question. snapd's routes pass over them, and its clients rely on that.
func decodeFrom[T any](body io.Reader, strict bool) (value T, err error) {
	decoder := json.NewDecoder(body)
	decoder.UseNumber()
	if strict {
		decoder.DisallowUnknownFields()
	}
	if err := decoder.Decode(&value); err != nil {
		return value, fault.Usage("cannot decode the request body as JSON: %v", err)
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return value, fault.Usage("more follows the JSON value in the request body")
	}
	return value, nil
}

// upload reads a stream of assertions. One that turns out too large has taken no memory.
func (s *Server) upload(r *request) ([]byte, error) {
	oversize := func() error {
		return tooLarge(s.MaxRequest).Next("send it in smaller batches, or raise serve --max-request")
	}
	size, body := r.ContentLength, r.body
	if size > s.MaxRequest {
		return nil, oversize()
	}
	if size < 0 {
		head, err := io.ReadAll(io.LimitReader(body, min(s.MaxRequest, limits.JSONRequest)+1))
		if err != nil || int64(len(head)) <= min(s.MaxRequest, limits.JSONRequest) {
			return head, err
		}
		spool, err := s.DB.Spool(func(w io.Writer) (err error) {
			size, err = io.Copy(w, io.LimitReader(io.MultiReader(bytes.NewReader(head), r.body), s.MaxRequest+1))
			if err == nil && size > s.MaxRequest {
				return oversize()
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		defer spool.Close()
		body = spool
	}
	if size >= largeUpload {
		r.afterwards = s.thrift.admit(size)
	}
	data := make([]byte, size)
	_, err := io.ReadFull(body, data)
	return data, err
}

func tooLarge(limit int64) *fault.Error {
	return fault.Refuse(fault.TooLarge, "the request is over the limit of %d bytes", limit).With("limit", strconv.FormatInt(limit, 10))
}
