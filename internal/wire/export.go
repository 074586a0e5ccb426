package wire

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strconv"
)

// Exported describes a bundle that Export wrote.
type Exported struct {
	Count   int         `json:"count"`
	LeftOut ProblemList `json:"left-out"`
}

// Export writes the bundle that one of the export routes answers with to w.
func (c *Client) Export(ctx context.Context, w io.Writer, path string, params map[string]string) (*Exported, error) {
	response, err := c.Do(ctx, http.MethodGet, path, params, nil)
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
