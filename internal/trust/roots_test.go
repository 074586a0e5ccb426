package trust_test

import (
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

func TestEmbeddedRoots(t *testing.T) {
	const (
		rootID    = "-CvQKAwRQ5h3Ffn10FILJoEZUXOv6km9FwA80-Rcj-f-6jadQ89VRswHNiEB9Lxk"
		genericID = "d-JcZF9nD9eBw7bwMnH61x-bklnQOhQud1Is6o_cn2wTj8EYDi9musrIT9z2MdAa"
	)
	roots, err := trust.NewRoots(true, nil)
	if err != nil {
		t.Fatal(err)
	}
	trusted := map[schema.Ref]bool{
		schema.AccountRef("canonical"): true, schema.KeyRef(rootID): true,
		schema.AccountRef("generic"): false, schema.KeyRef(genericID): false,
	}
	if len(roots.All()) != len(trusted) {
		t.Errorf("%d are built in", len(roots.All()))
	}
	for ref, want := range trusted {
		doc := roots.Get(ref)
		if doc == nil || roots.IsTrusted(ref) != want {
			t.Fatalf("%v is missing, or in the wrong set", ref)
		}
		// Decoding also holds a key's id against its body.
		if _, err := schema.Decode(doc.Assertion); err != nil {
			t.Errorf("%v: %v", ref, err)
		}
		if err := trust.CheckSignature(roots.Get(schema.KeyRef(rootID)), doc); err != nil {
			t.Errorf("%v: %v", ref, err)
		}
	}
}

func TestOwnRoots(t *testing.T) {
	root := testca.Root()
	if own := root.Roots(); own.Trusted("canonical") || own.Get(schema.AccountRef("generic")) != nil || !own.Trusted(root.Account) {
		t.Error("own roots must replace the built-in ones")
	}
	if both, err := trust.NewRoots(true, root.TrustSet()); err != nil || !both.Trusted("canonical") || !both.Trusted(root.Account) {
		t.Errorf("both sets: %v", err)
	}
	for name, docs := range map[string][]*schema.Doc{
		"a model":           {root.Model("box")},
		"an older revision": {root.NewAccount("a1", "revision: 1"), root.NewAccount("a1")},
	} {
		if _, err := trust.NewRoots(false, docs); !fault.Is(err, trust.BadRoots) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
