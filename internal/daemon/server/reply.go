package server

import (
	"bufio"
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/schema"
)

const countHeader = "X-Ubuntu-Assertions-Count"

// A stream is a result that writes itself, in place of the JSON envelope.
type stream func(http.ResponseWriter) error

type envelope struct {
	Type       string `json:"type"`
	StatusCode int    `json:"status-code"`
	Status     string `json:"status"`
	Result     any    `json:"result"`
}

func writeResult(w http.ResponseWriter, result any) { writeEnvelope(w, "sync", http.StatusOK, result) }

func writeEnvelope(w http.ResponseWriter, kind string, status int, result any) {
	body, err := json.Marshal(envelope{kind, status, http.StatusText(status), result})
	if err != nil {
		e := fault.From(err)
		writeEnvelope(w, "error", http.StatusInternalServerError, errorResult{e.Error(), e.Kind, e})
		return
	}
	// With a charset parameter, the snap command would not read an error's kind.
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // a client that has gone needs no answer
}

// form is how a client wants assertions: the json parameter.
type form string

const (
	asStream  form = "false"
	asJSON    form = "true"
	asHeaders form = "headers"
)

// takeForm removes the json parameter from params, and returns it.
func takeForm(params map[string]string) (form, error) {
	value, given := params["json"]
	delete(params, "json")
	switch f := form(value); {
	case !given:
		return asStream, nil
	case f == asStream || f == asJSON || f == asHeaders:
		return f, nil
	}
	return "", fault.Usage(`"json" query parameter when used must be set to "true" or "headers"`)
}

// AssertionJSON is an assertion in a reply with json=true or json=headers.
type AssertionJSON struct {
	Headers assertion.Map `json:"headers"`
	Body    string        `json:"body,omitempty"`
}

func (f form) describe(doc *schema.Doc) AssertionJSON {
	if f == asHeaders {
		return AssertionJSON{Headers: doc.Headers}
	}
	return AssertionJSON{Headers: doc.Headers, Body: string(doc.Body())}
}

// each offers assertions one at a time.
type each func(func(raw []byte) error) error

// send replies with assertions that are already in memory.
func (f form) send(docs []*schema.Doc) stream {
	return f.sendEach(len(docs), func(fn func([]byte) error) error {
		for _, doc := range docs {
			if err := fn(doc.Bytes()); err != nil {
				return err
			}
		}
		return nil
	})
}

func (f form) sendEach(count int, all each) stream {
	return func(w http.ResponseWriter) error {
		// Few system calls for a long list, and no large buffer for a short one.
		out := bufio.NewWriterSize(w, min(count+1, 64)<<10)
		var err error
		if f == asStream {
			w.Header().Set("Content-Type", assertion.MediaType+"; bundle=y")
			w.Header().Set(countHeader, strconv.Itoa(count))
			err = all(assertion.NewWriter(out).Add)
		} else {
			w.Header().Set("Content-Type", "application/json")
			err = f.writeJSON(out, all)
		}
		if err != nil {
			return err
		}
		return out.Flush()
	}
}

// writeJSON writes the envelope by hand, so that a long list is never whole in memory.
func (f form) writeJSON(out *bufio.Writer, all each) error {
	_, _ = out.WriteString(`{"type":"sync","status-code":200,"status":"OK","result":[`) // Flush reports a failure
	separator := ""
	err := all(func(raw []byte) error {
		doc, err := schema.LoadBytes(raw)
		if err != nil {
			return err
		}
		text, err := json.Marshal(f.describe(doc))
		if err == nil {
			_, err = out.WriteString(separator + string(text))
		}
		separator = ","
		return err
	})
	_, _ = out.WriteString("]}")
	return err
}
