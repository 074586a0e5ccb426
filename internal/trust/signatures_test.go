package trust_test

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
)

// forge returns what key would sign, signed with another key. Only RSA can tell: the digest that the signature carries is right.
func forge(t *testing.T, key *testca.Key, sign func(*testca.Key) *schema.Doc) *schema.Doc {
	t.Helper()
	impostor := *key
	impostor.Private = testca.NewKey("impostor", "default").Private
	return sign(&impostor)
}

func now() trust.Clock { return trust.Clock{System: time.Now()} }

func TestASignatureIsCheckedWhenItsKeyArrivesAfterPrepare(t *testing.T) {
	acme, chain := testca.Root().Brand("acme")
	model := func(k *testca.Key) *schema.Doc { return k.Model("box") }
	for doc, want := range map[*schema.Doc]fault.Kind{model(acme): "", forge(t, acme, model): pgp.BadSignature} {
		batch, src := trust.NewBatch(testca.Root().Roots(), []*schema.Doc{doc}), &trust.Memory{}
		batch.Prepare(src)
		if err := batch.Verify(t.Context()); err != nil {
			t.Fatal(err)
		}
		for _, link := range chain {
			src.Put(link, time.Now())
		}
		if err := batch.Judge(src, now()).Err; err == nil != (want == "") || err != nil && err.Kind != want {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAForgeryHoldsNoIndexForTheRestOfItsBatch(t *testing.T) {
	acme, chain := testca.Root().Brand("acme")
	genuine, forged := acme.Model("box"), forge(t, acme, func(k *testca.Key) *schema.Doc { return k.Model("other") })
	after := trust.NewBatch(testca.Root().Roots(), append(chain, genuine, forged)).Judge(&trust.Memory{}, now()).After
	if after.Get(genuine.Ref) == nil || after.Get(forged.Ref) != nil {
		t.Errorf("the genuine model counts: %v; the forged one: %v", after.Get(genuine.Ref) != nil, after.Get(forged.Ref) != nil)
	}
}

// Were the forgery's signature or the key's constraints looked at, the refusal would name them.
func TestNothingIsSpentOnAKeyThatNoRootVouchesFor(t *testing.T) {
	root, own := testca.Root(), testca.NewKey("own", "default")
	stranger, chain := root.Brand("stranger")
	const narrow = "format: 1\nconstraints:\n  -\n    headers:\n      type: serial"
	work := []*schema.Doc{root.NewAccount("own"), forge(t, own, func(k *testca.Key) *schema.Doc { return k.Model("box") })}
	for name, key := range map[string]*schema.Doc{
		"self-signed":            own.Certify(own, narrow),
		"signed by no authority": stranger.Certify(own, narrow),
		"forged":                 forge(t, root, func(k *testca.Key) *schema.Doc { return k.Certify(own, narrow) }),
	} {
		_, err := trust.Standalone(t.Context(), root.Roots(), slices.Concat(chain, work, []*schema.Doc{key}), now())
		if err == nil || len(fault.From(err).Problems) != 1 || !strings.HasPrefix(fault.From(err).Problems[0].Assertion, "account-key") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAHopelessBatchIsRefusedWithoutLookingAtAllOfIt(t *testing.T) {
	root := testca.Root()
	text, docs := root.NewAccount("aaaa").Bytes(), []*schema.Doc{}
	for i := range 2 * limits.Faults {
		doc, err := schema.LoadBytes(bytes.ReplaceAll(text, []byte("aaaa"), []byte{'b', byte('a' + i%26), byte('a' + i/26%26), byte('a' + i/676)}))
		if err != nil {
			t.Fatal(err)
		}
		docs = append(docs, doc)
	}
	if _, err := trust.Standalone(t.Context(), root.Roots(), docs, now()); err == nil || !strings.Contains(err.Error(), "1000 reasons or more") {
		t.Errorf("got %.200v", err)
	}
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := trust.Standalone(gone, root.Roots(), docs, now()); !errors.Is(err, context.Canceled) {
		t.Errorf("after the caller has left: %.200v", err)
	}
}

func TestAChainToAnUnknownRootNamesTheRemedy(t *testing.T) {
	_, chain := testca.NewKey("own-root", "root").Brand("acme")
	_, err := trust.Standalone(t.Context(), testca.Root().Roots(), chain, now())
	if err == nil || !strings.Contains(err.Error(), "setup MODEL --trust") || strings.Contains(err.Error(), "fetch") {
		t.Errorf("got %v", err)
	}
}
