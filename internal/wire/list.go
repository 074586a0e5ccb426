package wire

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/assertd/assertd/internal/browse"
)

// List offers a row for each match as it arrives. If it fails, those were not all.
func (c *Client) List(ctx context.Context, typeName string, filter map[string]string, fn func(browse.Row)) error {
	response, err := c.Do(ctx, http.MethodGet, "/v2/assertd/list/"+typeName, filter, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if err := eachResult(json.NewDecoder(response.Body), fn); err != nil {
		return c.broken(err)
	}
	return nil
}

// eachResult reads the one array in an envelope, an item at a time.
func eachResult[T any](decoder *json.Decoder, fn func(T)) error {
	for opened := false; !opened; {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		opened = token == json.Delim('[')
	}
	for decoder.More() {
		var item T
		if err := decoder.Decode(&item); err != nil {
			return err
		}
		fn(item)
	}
	// A reply that is cut between two items lacks the closing bracket.
	_, err := decoder.Token()
	return err
}
