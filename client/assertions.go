package client

import (
	"context"
	"io"
	"maps"
	"net/http"
	"strconv"
)

// Assertion is a signed document, without its signature.
type Assertion struct {
	// Headers has values that are a string, or a []any or map[string]any of such values. Numbers are strings too.
	Headers map[string]any `json:"headers"`
	Body    string         `json:"body,omitempty"`
}

// Header returns a header that is a string, and "" for any other.
func (a Assertion) Header(name string) string {
	text, _ := a.Headers[name].(string)
	return text
}

// Filter gives the exact values that headers must have. A nil one matches all.
type Filter map[string]string

// Report says what became of a batch.
type Report struct {
	Added     int `json:"added"`
	Updated   int `json:"updated"`
	Unchanged int `json:"unchanged"`
	// Older counts those that were passed over, because a later revision is stored.
	Older int `json:"older"`
	// Assertions has an entry for each member, in the order given.
	Assertions []Entry `json:"assertions"`
}

// Entry is what became of one member of a batch.
type Entry struct {
	// Assertion names it for people.
	Assertion string `json:"assertion"`
	Type      string `json:"type"`
	Revision  int64  `json:"revision"`
	// Outcome is added, updated, unchanged or older.
	Outcome string `json:"outcome"`
	Note    string `json:"note,omitempty"`
}

// Add verifies a stream of assertions, such as a .assert file, and stores all of it or none.
// Their order does not matter. A refusal lists every fault in [Error.Problems]. It takes root.
func (c *Client) Add(ctx context.Context, stream io.Reader) (*Report, error) {
	return c.add(ctx, stream, false)
}

// DryRun says what [Client.Add] would do, and stores nothing. It takes root.
func (c *Client) DryRun(ctx context.Context, stream io.Reader) (*Report, error) {
	return c.add(ctx, stream, true)
}

func (c *Client) add(ctx context.Context, stream io.Reader, dryRun bool) (*Report, error) {
	query := map[string]string{"dry-run": strconv.FormatBool(dryRun)}
	return call[Report](ctx, c, Request{Method: http.MethodPost, Path: "/v2/assertd/add", Query: query, Body: stream})
}

// Find returns the assertions of a type that match. No match is no error.
//
// It also returns assertions whose key has been revoked since they were added.
// To decide anything, use [Client.Verify], [Client.Validate], [Client.Model] or [Client.Serial].
func (c *Client) Find(ctx context.Context, assertionType string, filter Filter) ([]Assertion, error) {
	request, err := findRequest(assertionType, filter, true)
	var found []Assertion
	if err == nil {
		err = c.Call(ctx, request, &found)
	}
	return found, err
}

// FindSigned writes what [Client.Find] would return to w, byte for byte as it was signed, and
// returns how many assertions that is. It never holds them all in memory. An error of w's is returned as it is.
func (c *Client) FindSigned(ctx context.Context, w io.Writer, assertionType string, filter Filter) (int, error) {
	request, err := findRequest(assertionType, filter, false)
	if err != nil {
		return 0, err
	}
	response, err := c.Do(ctx, request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	count, err := strconv.Atoi(response.Header.Get("X-Ubuntu-Assertions-Count"))
	if err != nil {
		return 0, c.broken(err)
	}
	_, err = io.Copy(w, response.Body)
	return count, err
}

func findRequest(assertionType string, filter Filter, asJSON bool) (Request, error) {
	for _, option := range []string{"json", "remote"} {
		if _, given := filter[option]; given {
			return Request{}, &Error{Kind: BadUsage, Message: option + " is an option of the API, not a header that can be filtered by"}
		}
	}
	query := map[string]string{"json": strconv.FormatBool(asJSON)}
	maps.Copy(query, filter)
	return Request{Path: "/v2/assertions/" + assertionType, Query: query}, nil
}

// Model returns the device's model. It fails with [NotFound] if none is set, or if it has been revoked.
func (c *Client) Model(ctx context.Context) (*Assertion, error) {
	return call[Assertion](ctx, c, Request{Path: "/v2/model", Query: map[string]string{"json": "true"}})
}

// Serial returns the device's serial, on the same terms as [Client.Model].
func (c *Client) Serial(ctx context.Context) (*Assertion, error) {
	return call[Assertion](ctx, c, Request{Path: "/v2/model/serial", Query: map[string]string{"json": "true"}})
}
