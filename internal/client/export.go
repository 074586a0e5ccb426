package client

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"path"
	"strconv"

	"github.com/assertd/assertd/internal/db"
)

// Exported describes a bundle that Export wrote.
type Exported struct {
	Count   int        `json:"count"`
	LeftOut db.Remarks `json:"left-out"`
}

// Export writes the matches, and all that they need, to w. With no type it writes everything.
func (c *Client) Export(ctx context.Context, w io.Writer, typeName string, filter map[string]string) (*Exported, error) {
	response, err := c.Do(ctx, http.MethodGet, path.Join("/v2/assertd/export", typeName), filter, nil)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	e := &Exported{}
	if e.Count, err = strconv.Atoi(response.Header.Get("X-Ubuntu-Assertions-Count")); err == nil {
		err = json.Unmarshal([]byte(response.Header.Get("X-Assertd-Left-Out")), &e.LeftOut)
	}
	if err != nil {
		return nil, c.broken(err)
	}
	_, err = io.Copy(w, response.Body)
	return e, err
}
