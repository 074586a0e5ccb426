package cli

import (
	"context"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
)

// remoteLookup returns the function by which the daemon asks the store at url.
func (a *app) remoteLookup(url string) (func(context.Context, *schema.Type, map[string]string) (*schema.Doc, error), error) {
	return nil, fault.Usage("this build cannot ask the store at %s", fault.Quote(url))
}
