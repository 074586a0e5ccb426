package fetch

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// local is a real database without the socket.
type local struct{ *database.DB }

func (l local) Add(ctx context.Context, b *bundle.Bundle, dryRun bool) (*wire.Report, error) {
	return l.DB.Add(ctx, b.Docs, database.AddOptions{DryRun: dryRun})
}

func (l local) Find(_ context.Context, typeName string, filter map[string]string) (docs []*schema.Doc, err error) {
	err = l.View(func(v *trust.View) error {
		docs = v.Find(typeName, filter)
		return nil
	})
	return docs, err
}

func (l local) StoredRevisions(_ context.Context, typeName string) ([]wire.StoredRevision, error) {
	t, _ := schema.Lookup(typeName)
	return l.DB.StoredRevisions(database.Selector{Type: t})
}

func (l local) RefreshPlace(context.Context) (wire.RefreshPlace, error) {
	return l.DB.RefreshPlace()
}

func (l local) SetRefreshPlace(_ context.Context, place wire.RefreshPlace) error {
	return l.DB.SetRefreshPlace(place)
}

func (l local) has(t *testing.T, doc *schema.Doc) bool {
	t.Helper()
	own, err := Held(t.Context(), l, doc.Ref)
	return err == nil && own != nil && string(own.Bytes()) == string(doc.Bytes())
}

func holding(t *testing.T, docs []*schema.Doc) local {
	t.Helper()
	d, err := database.Open(t.TempDir(), database.Config{Roots: testca.Root().Roots(), Now: time.Now})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	if _, err := d.Add(t.Context(), docs, database.AddOptions{}); err != nil {
		t.Fatal(err)
	}
	return local{d}
}

// bothWays runs a test against a store that answers in bulk, and one that does not.
func bothWays(t *testing.T, test func(*testing.T, *shop)) {
	for name, singles := range map[string]bool{"in bulk": false, "singly": true} {
		t.Run(name, func(t *testing.T) { test(t, &shop{singles: singles}) })
	}
}

func setOf(key *testca.Key, name string, sequence int, headers ...string) *schema.Doc {
	return key.Sign(append(headers, fmt.Sprintf("type: validation-set\nseries: 16\naccount-id: acme\nname: %s\nsequence: %d\nsnaps:\n  -\n    name: hello\n    id: %s",
		name, sequence, testca.SnapID("hello")))...)
}

func mustHave(t *testing.T, daemon local, docs ...*schema.Doc) {
	t.Helper()
	for _, doc := range docs {
		if !daemon.has(t, doc) {
			t.Errorf("revision %d of %s is not what is stored", doc.Revision, doc.Label())
		}
	}
}

// The store's key is revoked, and with it the account that the brand's key belongs to. The renewed account comes later.
func TestRefreshSettlesKeysFirst(t *testing.T) {
	bothWays(t, func(t *testing.T, s *shop) {
		root, signer, brand := testca.Root(), testca.NewKey(testca.RootAccount, "store"), testca.NewKey("acme", "default")
		other := testca.NewKey(testca.RootAccount, "other")
		daemon := holding(t, []*schema.Doc{
			signer.Certify(other), root.Certify(brand), root.Certify(signer), signer.NewAccount("acme"), brand.Model("box"), brand.Serial("box", "1"),
		})
		sound := []*schema.Doc{root.Revoke(signer), root.Revoke(brand), root.NewAccount("acme", "revision: 1")}
		s.docs = append(sound, signer.Certify(other, "revision: 9"), brand.Model("box", "revision: 1"))
		result, err := s.open(t).Refresh(t.Context(), daemon)
		mustHave(t, daemon, sound...)
		var failed []string
		for _, failure := range result.Failures {
			failed = append(failed, failure.Assertion)
		}
		if want := []string{schema.KeyRef(other.Public.ID()).String(), "model (16/acme/box)"}; err != nil || result.Updated != 3 || !slices.Equal(failed, want) {
			t.Errorf("updated %d and failed %q, want 3 and %q: %v", result.Updated, failed, want, err)
		}
		if log := strings.Join(s.log, "\n"); strings.Contains(log, "serial") {
			t.Errorf("the store was told of a serial: %s", log)
		}
	})
}

func TestRefreshOfSequences(t *testing.T) {
	bothWays(t, func(t *testing.T, s *shop) {
		brand, chain := testca.Root().Brand("acme")
		repair := func(headers ...string) *schema.Doc {
			return brand.Sign(append(headers, "type: repair\nbrand-id: acme\nrepair-id: 1\nsummary: mend it")...)
		}
		daemon := holding(t, append(chain, setOf(brand, "same", 1), setOf(brand, "same", 2), setOf(brand, "next", 9), repair()))
		s.docs = []*schema.Doc{
			setOf(brand, "same", 1, "revision: 1"), setOf(brand, "same", 2, "revision: 1"),
			setOf(brand, "next", 9, "revision: 1"), setOf(brand, "next", 10), repair("revision: 1"),
		}
		result, err := s.open(t).Refresh(t.Context(), daemon)
		if mustHave(t, daemon, s.docs...); err != nil || result.Added != 1 || result.Updated != 4 || result.Unchanged != 0 {
			t.Errorf("%+v: %v", result, err)
		}
	})
}

// crowd claims to hold many more assertions than anyone would wait to see signed.
type crowd struct {
	local
	typeName, key string
}

func (c crowd) StoredRevisions(ctx context.Context, typeName string) ([]wire.StoredRevision, error) {
	all, err := c.local.StoredRevisions(ctx, typeName)
	for i := 0; typeName == c.typeName && i < 10000; i++ {
		all = append(all, wire.StoredRevision{Key: fmt.Sprintf(c.key, i), Stands: true})
	}
	return all, err
}

func TestTenThousandUnchangedTakeFewRequests(t *testing.T) {
	_, chain := testca.Root().Brand("acme")
	for typeName, key := range map[string]string{"snap-declaration": "16/%032d", "validation-set": "16/acme/set%d/3", "account": "account%d"} {
		s := &shop{docs: chain, hasAll: true}
		result, err := s.open(t).Refresh(t.Context(), crowd{holding(t, chain), typeName, key})
		if err != nil || result.Unchanged != 10002 || len(s.log)+limits.RefreshKeysAfresh > 50 {
			t.Errorf("%s: %d unchanged in %d requests: %v", typeName, result.Unchanged, len(s.log), err)
		}
	}
}

func TestRefreshGoesOnWhereItWasStopped(t *testing.T) {
	bothWays(t, func(t *testing.T, s *shop) {
		root := testca.Root()
		var old []*schema.Doc
		for i := range 8 { // more accounts than the store allows requests
			name := fmt.Sprint("app", i)
			old = append(old, root.NewAccount(name), root.Declaration(name, name))
			s.docs = append(s.docs, root.NewAccount(name, "revision: 1"), root.Declaration(name, name, "revision: 1"))
		}
		daemon, store := holding(t, old), s.open(t)
		s.allowed = 5
		for run := 1; run <= 4; run++ {
			s.log = nil
			if _, err := store.Refresh(t.Context(), daemon); len(s.log) > s.allowed+1 || run == 1 && fact(err, retryAfterFact) != "60" {
				t.Fatalf("run %d made %d requests: %v", run, len(s.log), err)
			}
		}
		mustHave(t, daemon, s.docs...)

		s.allowed = 0
		result, err := store.Refresh(t.Context(), daemon)
		if place, _ := daemon.DB.RefreshPlace(); err != nil || result.Unchanged != len(old) || place != (wire.RefreshPlace{}) {
			t.Errorf("a run that is not stopped goes all the way round, but left %+v at %+v: %v", result, place, err)
		}
	})
}

func TestRefreshRecordsItsPlaceAsItGoes(t *testing.T) {
	root := testca.Root()
	daemon := holding(t, []*schema.Doc{root.NewAccount("a"), root.NewAccount("b"), root.NewAccount("c")})
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	lacking := reply(404, notFoundList, "Content-Type", "application/json")
	store, _ := serve(t, lacking, lacking, func(_ http.ResponseWriter, r *http.Request) {
		if place, _ := daemon.DB.RefreshPlace(); place.Keys != "account/b" {
			t.Errorf("a run that is killed here goes on at %+v", place)
		}
		interrupt()
		<-r.Context().Done()
	})
	store.saveEvery = 0
	if result, err := store.Refresh(ctx, daemon); kindOf(err) != Interrupted || len(result.Failures) > 0 {
		t.Errorf("%v, %v", err, result.Failures)
	}
}

func TestRefreshGivesUpOnADeadStore(t *testing.T) {
	var accounts []*schema.Doc
	for i := range limits.RefreshFailures + 5 {
		accounts = append(accounts, testca.Root().NewAccount(fmt.Sprint("account", i)))
	}
	daemon := holding(t, accounts)
	for name, c := range map[string]struct {
		answer   http.HandlerFunc
		requests int64
	}{
		"429 with a wait":  {reply(429, "", "Retry-After", "60"), 1},
		"503 with a wait":  {reply(503, "", "Retry-After", "3600"), 1},
		"429 without one":  {reply(429, ""), limits.StoreAttempts},
		"500":              {reply(500, ""), limits.StoreAttempts * limits.RefreshFailures},
		"a wrong password": {reply(401, ""), limits.RefreshFailures},
	} {
		store, requests := serve(t, c.answer)
		if _, err := store.Refresh(t.Context(), daemon); kindOf(err) != Unavailable || requests.Load() != c.requests {
			t.Errorf("%s: after %d requests: %v", name, requests.Load(), err)
		}
	}
}

func TestOneThatAlwaysFailsDoesNotHoldUpTheRest(t *testing.T) {
	root := testca.Root()
	s := &shop{singles: true, docs: []*schema.Doc{root.NewAccount("b", "revision: 1")}}
	daemon := holding(t, []*schema.Doc{root.NewAccount("a"), root.NewAccount("b")})
	store, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/a") {
			reply(500, "", "Retry-After", "3600")(w, r)
		} else {
			s.ServeHTTP(w, r)
		}
	})
	for range 2 {
		if _, err := store.Refresh(t.Context(), daemon); kindOf(err) != Unavailable {
			t.Error(err)
		}
	}
	mustHave(t, daemon, s.docs...)
}
