package signing

import (
	"slices"
	"testing"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func TestChainReachesUpToTheRoot(t *testing.T) {
	root, upper, lower := testca.Root(), testca.NewKey(testca.RootAccount, "upper"), testca.NewKey(testca.RootAccount, "lower")
	_, chain := lower.Brand("bob")
	want := append(slices.Clone(chain), upper.Certify(lower), root.Certify(upper))
	known := append(root.TrustSet(), want...)
	got := ExtendChain(chain, func(ref schema.Ref) *schema.Doc {
		return known[slices.IndexFunc(known, func(doc *schema.Doc) bool { return doc.Ref == ref })]
	})
	if !slices.Equal(got, want) {
		t.Errorf("got %d assertions, want %d", len(got), len(want))
	}
}
