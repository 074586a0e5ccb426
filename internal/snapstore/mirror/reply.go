package mirror

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/snapstore/fetch"
)

// reply is a whole answer.
type reply struct {
	status    int
	mediaType string
	body      []byte
}

func jsonReply[T any](value T) reply {
	body, _ := json.Marshal(value) // strings and numbers cannot fail
	return reply{http.StatusOK, "application/json", body}
}

func streamReply(docs ...*schema.Doc) reply {
	return reply{http.StatusOK, assertion.MediaType, bundle.Encode(docs)}
}

func (r reply) write(w http.ResponseWriter) {
	w.Header().Set("Content-Type", r.mediaType)
	w.Header().Set("Content-Length", strconv.Itoa(len(r.body)))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-cache") // a cache on the way must not hold back a revocation
	w.WriteHeader(r.status)
	_, _ = w.Write(r.body) // a client that has gone needs no answer
}

// storeError is an error as the store words it.
type storeError struct {
	status        int
	code, message string
	// allow is the method that would do.
	allow string
}

func (c *storeError) Error() string { return c.message }

func (c *storeError) about(name fetch.Name) fetch.Problem {
	return fetch.Problem{Code: c.code, Message: c.message, Name: name}
}

// notFound is the same whether an assertion is absent or withheld.
func notFound() error {
	return &storeError{status: http.StatusNotFound, code: "not-found", message: "not found"}
}

func invalid(message string) error {
	return &storeError{status: http.StatusBadRequest, code: "invalid-request", message: message}
}

func tooLarge(limit int, unit string) error {
	return &storeError{status: http.StatusRequestEntityTooLarge, code: "request-too-large", message: fmt.Sprintf("the request is over the limit of %d %s", limit, unit)}
}

func unavailable(message string) *storeError {
	return &storeError{status: http.StatusServiceUnavailable, code: "service-unavailable", message: message}
}

func (m *Mirror) complain(w http.ResponseWriter, err error) reply {
	c, ok := errors.AsType[*storeError](err)
	if !ok {
		// The cause names local paths, so it is for the log alone.
		e := fault.From(err)
		m.log.Error("failed", "kind", e.Kind, "error", e.Message)
		c = unavailable("the mirror cannot read its database")
	}
	if c.allow != "" {
		w.Header().Set("Allow", c.allow)
	}
	r := jsonReply(map[string][]fetch.Problem{"error-list": {c.about(fetch.Name{})}})
	r.status, r.mediaType = c.status, "application/problem+json"
	return r
}
