package fetch

import (
	"context"
	"fmt"
	"testing"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func TestChainEnds(t *testing.T) {
	root := testca.Root()
	circle := map[schema.Ref]*schema.Doc{}
	for _, doc := range root.TrustSet() {
		circle[doc.Ref] = doc
	}
	docs, err := Chain(t.Context(), func(_ context.Context, ref schema.Ref) (*schema.Doc, error) { return circle[ref], nil }, root.NewAccount("acme"))
	if err != nil || len(docs) != 3 {
		t.Errorf("a circle: %d assertions, %v", len(docs), err)
	}

	// Each key is signed by one never seen before.
	links := 0
	_, err = Chain(t.Context(), func(context.Context, schema.Ref) (*schema.Doc, error) {
		links++
		return schema.LoadBytes(fmt.Appendf(nil, "type: account\naccount-id: a\nsign-key-sha3-384: %d\n\nunsigned\n", links))
	}, root.NewAccount("acme"))
	if kindOf(err) != EndlessChain || links != limits.ChainDepth {
		t.Errorf("an endless chain: after %d links: %v", links, err)
	}
}
