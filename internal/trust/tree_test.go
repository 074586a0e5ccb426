package trust_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

// Each key here is reached by two paths from the one above, so a tree that repeated itself would double at every level.
func TestTreeOfALongSharedChainIsBounded(t *testing.T) {
	signer := testca.Root()
	var docs []*schema.Doc
	for i := range limits.TreeDepth + 2 {
		next := testca.GenerateKey(fmt.Sprint("a", i), "default", 1024)
		docs, signer = append(docs, signer.NewAccount(next.Account), signer.Certify(next)), next
	}
	x, err := trust.ExplainAlone(t.Context(), testca.Root().Roots(), docs, trust.Clock{System: time.Now()})
	if err == nil || x.OK || len(x.Trees) != 1 {
		t.Fatalf("got %+v, %v", x, err)
	}
	links, cut := 0, false
	for queue := x.Trees; len(queue) > 0; queue = append(queue[1:], queue[0].Needs...) {
		links, cut = links+1, cut || queue[0].Cut
	}
	if links > 2*len(docs) || !cut {
		t.Errorf("%d links for %d assertions; cut: %v", links, len(docs), cut)
	}
}
