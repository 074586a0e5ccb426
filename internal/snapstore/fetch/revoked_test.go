package fetch

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func TestRefreshReplacesWhatAThiefSigned(t *testing.T) {
	bothWays(t, func(t *testing.T, s *shop) {
		root, stolen := testca.Root(), testca.NewKey("acme", "stolen")
		brand, chain := root.Brand("acme")
		daemon := holding(t, append(chain, root.Certify(stolen), stolen.Model("box", "revision: 9223372036854775807"), stolen.Model("left"),
			setOf(brand, "base", 1), setOf(stolen, "base", 999), setOf(stolen, "other", 999)))
		// The revocation ties with the stored revision, and the new key is not stored yet.
		fresh := testca.NewKey("acme", "fresh")
		s.docs = []*schema.Doc{root.Certify(stolen, "until: "+testca.Since), root.Certify(fresh), fresh.Model("box", "revision: 2"), setOf(brand, "base", 2), setOf(brand, "other", 1)}
		wanted := slices.Clone(s.docs)
		s.docs = append(s.docs, stolen.Model("left"))
		result, err := s.open(t).Refresh(t.Context(), daemon)
		if mustHave(t, daemon, wanted...); err != nil || len(result.Failures) > 0 {
			t.Errorf("%v, %v", err, result.Failures)
		}
	})
}

// When the keys have had to wait their turn, a revocation comes after what it brings down was asked for.
func TestRefreshAsksAgainAfterALateRevocation(t *testing.T) {
	root, stolen := testca.Root(), testca.NewKey("acme", "stolen")
	brand, chain := root.Brand("acme")
	daemon := holding(t, append(chain, root.Certify(stolen), stolen.Model("box", "revision: 99")))
	s := &shop{docs: []*schema.Doc{root.Revoke(stolen), brand.Model("box", "revision: 2")}}
	if err := daemon.DB.SetRefreshPlace(wire.RefreshPlace{RestFirst: true}); err != nil {
		t.Fatal(err)
	}
	if _, err := s.open(t).Refresh(t.Context(), daemon); err != nil {
		t.Fatal(err)
	}
	mustHave(t, daemon, s.docs...)
}

// The revoker is new here, and the revoked key's account is neither stored nor in the store.
func TestARevocationNeedsOnlyItsSigners(t *testing.T) {
	root, revoker := testca.Root(), testca.NewKey(testca.RootAccount, "store")
	brand, chain := root.Brand("acme")
	s := &shop{docs: []*schema.Doc{root.Certify(revoker), revoker.Revoke(brand)}}
	daemon := holding(t, chain)
	if _, err := s.open(t).Refresh(t.Context(), withoutAccounts{daemon}); err != nil {
		t.Fatal(err)
	}
	mustHave(t, daemon, s.docs...)
}

type withoutAccounts struct{ local }

func (w withoutAccounts) Find(ctx context.Context, typeName string, filter map[string]string) ([]*schema.Doc, error) {
	if typeName == "account" {
		return nil, nil
	}
	return w.local.Find(ctx, typeName, filter)
}

func (l local) Standing(_ context.Context, doc *schema.Doc) (standing trust.Standing, err error) {
	err = l.View(func(v *trust.View) error {
		standing = v.Standing(doc)
		return nil
	})
	return standing, err
}

func TestWhoseCopyGoesIntoAChain(t *testing.T) {
	root, stolen := testca.Root(), testca.NewKey(testca.RootAccount, "store")
	brand, chain := root.Brand("acme")
	account, key, revoked := chain[0], chain[1], root.Certify(brand, "until: "+testca.Since)
	for name, c := range map[string]struct {
		held, published *schema.Doc
		verifies        bool
	}{
		"a thief's high revision yields":          {stolen.NewAccount("acme", "revision: 99"), account, true},
		"a thief's key yields":                    {stolen.Certify(brand, "revision: 99"), key, true},
		"the store's revocation wins a tie":       {key, revoked, false},
		"our revocation wins a tie":               {revoked, key, false},
		"a revocation outlives its revoker's key": {stolen.Revoke(brand), key, false},
	} {
		daemon := holding(t, append(chain, root.Certify(stolen)))
		for _, doc := range []*schema.Doc{c.held, root.Revoke(stolen)} {
			if _, err := daemon.DB.Add(t.Context(), []*schema.Doc{doc}, database.AddOptions{}); err != nil {
				t.Fatal(name, err)
			}
		}
		s := &shop{docs: append(slices.Clone(chain), c.published)}
		v := Verifier{Roots: root.Roots(), Clock: trust.Clock{System: time.Now()}, Daemon: daemon}
		if _, _, err := s.open(t).Standalone(t.Context(), v, brand.Model("box")); (err == nil) != c.verifies {
			t.Errorf("%s: %v", name, err)
		}
	}
}
