package server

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
	"github.com/assertd/assertd/internal/format/jsonsize"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// BrokenUpload is the kind of a request body that stalled or was cut off.
const BrokenUpload fault.Kind = "incomplete-request"

// request is an HTTP request with its caller.
type request struct {
	*http.Request
	peer
	w    http.ResponseWriter
	body io.Reader
	// small is the whole body, once buffer has read it.
	small   []byte
	hasTurn bool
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
	if !req.admin {
		req.reserved.serve()
		req.w = &meteredReply{ResponseWriter: w, request: req}
	}
	return req
}

func (r *request) endTurn() {
	if r.hasTurn {
		r.turns.release(1)
		r.hasTurn = false
	}
}

// dropBody takes what is left of a refused body, or the client's write would fail and hide the reply.
// net/http does so itself, but only on a connection that stays open.
func (r *request) dropBody() {
	if r.Close && r.ContentLength != 0 && r.ContentLength <= limits.RefusedBody && r.Header.Get("Expect") == "" {
		r.endTurn()
		_, _ = io.CopyN(io.Discard, r.Body, limits.RefusedBody) // under the deadline that newRequest set
	}
}

func (r *request) finish() {
	r.endTurn()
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
	if r.ContentLength == 0 || r.small != nil {
		return nil
	}
	if !r.admin {
		if err := r.reserved.awaitBody(r.Context(), r.ContentLength); err != nil {
			return err
		}
	}
	var body bytes.Buffer
	body.Grow(int(min(r.ContentLength, limits.JSONRequest)) + bytes.MinRead + 1)
	_, err := body.ReadFrom(io.LimitReader(r.body, limits.JSONRequest+1))
	if err == nil && body.Len() > limits.JSONRequest {
		err = tooLarge(limits.JSONRequest)
	}
	r.small, r.body = body.Bytes(), &body
	return err
}

// checkQuestion refuses JSON that would take far more than its size to decode or to answer.
func checkQuestion(text []byte) error {
	switch size := jsonsize.Of(text); {
	case size.Values > limits.QuestionValues:
		return fault.Refuse(fault.TooLarge, "the request has %d JSON values, and the limit is %d", size.Values, limits.QuestionValues).
			With("limit", strconv.Itoa(limits.QuestionValues)).Next("ask about fewer things at once")
	case size.Longest > limits.QuestionArea/size.Values:
		return fault.Refuse(fault.TooLarge, "the request has a string of up to %d bytes, and with its %d JSON values the limit is %d",
			size.Longest, size.Values, limits.QuestionArea/size.Values).
			With("limit", strconv.Itoa(limits.QuestionArea/size.Values)).Next("use shorter names, or ask about fewer things at once")
	}
	return nil
}

// decode reads a small body that is one JSON value.
func decode[T any](r *request) (value T, err error) {
	if err := r.buffer(); err != nil {
		return value, err
	}
	if err := checkQuestion(r.small); err != nil {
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

func tooLarge(limit int64) *fault.Error {
	return fault.Refuse(fault.TooLarge, "the request is over the limit of %d bytes", limit).With("limit", strconv.FormatInt(limit, 10))
}
