package wire

import (
	"context"
	"io"
	"net/http"
	"slices"
	"strconv"

	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
)

// Report says what a batch did, or in a dry run would do.
type Report struct {
	DryRun    bool `json:"dry-run"`
	Added     int  `json:"added"`
	Updated   int  `json:"updated"`
	Unchanged int  `json:"unchanged"`
	Older     int  `json:"older"`
	// Assertions has one entry for each member, in the order given.
	Assertions  []Entry      `json:"assertions"`
	Revocations []Revocation `json:"revocations,omitempty"`
	// Clashing are the indexes, BRAND/EMAIL, of the system-users that differ from a stored one of the same revision, which stays.
	Clashing []string `json:"clashing-users,omitempty"`
	// Withdrawn are the accounts whose grant the batch takes away. They stay open until users sync locks them.
	Withdrawn []User `json:"withdrawn-users,omitempty"`
}

// Entry is what became of one member.
type Entry struct {
	Assertion string        `json:"assertion"`
	Type      string        `json:"type"`
	Revision  int64         `json:"revision"`
	Outcome   trust.Outcome `json:"outcome"`
	Note      string        `json:"note,omitempty"`
}

// Shorten leaves out of a long report the members that need no remark.
func (r *Report) Shorten() {
	if len(r.Assertions) > limits.Listed {
		r.Assertions = slices.DeleteFunc(r.Assertions, func(e Entry) bool { return e.Note == "" && e.Outcome != trust.Older })
	}
}

// Revocation tells what follows from a new revision that cuts a key's validity short.
type Revocation struct {
	Key       string `json:"key"`
	Assertion string `json:"assertion"`
	// Affected counts the stored assertions that it revokes, directly or through other keys.
	Affected int `json:"affected"`
	// Standing counts those that the key signed within its new validity, and that therefore still stand.
	Standing int `json:"standing"`
}

// Add submits a bundle as one batch. A refusal names the bundle's own files and lines.
func (c *Client) Add(ctx context.Context, b *bundle.Bundle, dryRun bool) (*Report, error) {
	params := map[string]string{"dry-run": strconv.FormatBool(dryRun)}
	report, err := Call[*Report](ctx, c, http.MethodPost, "/v2/assertd/add", params, bundle.Encode(b.Docs))
	return report, b.Locate(err)
}

// Send is Add for an upload. If brief, the report on a long one lists only the members that need a remark.
func (c *Client) Send(ctx context.Context, p *bundle.Upload, dryRun, brief bool) (*Report, error) {
	params := map[string]string{"dry-run": strconv.FormatBool(dryRun), "brief": strconv.FormatBool(brief)}
	stream, size := p.Stream()
	response, err := c.send(ctx, http.MethodPost, "/v2/assertd/add", params, stream, size)
	if err != nil {
		return nil, p.Locate(err)
	}
	defer response.Body.Close()
	return resultOf[*Report](c, response.Body)
}

// AddStrictly is Send for a stream that may lead to accounts.
func (c *Client) AddStrictly(ctx context.Context, stream io.Reader, size int64, brief bool) (*Report, error) {
	response, err := c.send(ctx, http.MethodPost, "/v2/assertd/add/strict", map[string]string{"brief": strconv.FormatBool(brief)}, stream, size)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return resultOf[*Report](c, response.Body)
}

// AddRevocations stores the valid revocations in a stream, and passes over the rest.
func (c *Client) AddRevocations(ctx context.Context, stream []byte) (*Report, error) {
	return Call[*Report](ctx, c, http.MethodPost, "/v2/assertd/add/revocations", nil, stream)
}

// MayAdd fails as Add would if the daemon does not answer, or the caller is no admin.
func (c *Client) MayAdd(ctx context.Context) error {
	_, err := c.Add(ctx, &bundle.Bundle{}, true)
	return err
}
