package remote

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/bundle"
	"github.com/assertd/assertd/internal/db"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/schema"
	"github.com/assertd/assertd/internal/testca"
	"github.com/assertd/assertd/internal/trust"
)

// local is a real database without the socket.
type local struct{ *db.DB }

func (l local) Add(ctx context.Context, b *bundle.Bundle, dryRun bool) (*db.Report, error) {
	return l.DB.Add(ctx, b.Docs, dryRun)
}

func (l local) Find(_ context.Context, typeName string, filter map[string]string) (docs []*schema.Doc, err error) {
	err = l.View(func(v *trust.View) error {
		docs = v.Find(typeName, filter)
		return nil
	})
	return docs, err
}

func holding(t *testing.T, docs []*schema.Doc) local {
	t.Helper()
	d, err := db.Open(t.TempDir(), db.Config{Roots: testca.Root().Roots(), Now: time.Now})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	if _, err := d.Add(t.Context(), docs, false); err != nil {
		t.Fatal(err)
	}
	return local{d}
}

func publishing(docs ...*schema.Doc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		answer := reply(404, notFoundList, "Content-Type", "application/json")
		for _, doc := range docs {
			if strings.HasSuffix(r.URL.Path, "/"+doc.Ref.Type+"/"+doc.Ref.Key) {
				answer = reply(200, string(doc.Bytes()))
			}
		}
		answer(w, r)
	}
}

// The store's key is revoked, and with it the account that the brand's revocation needs. The renewed account comes later.
func TestRefreshSettlesKeysFirst(t *testing.T) {
	root, signer, brand := testca.Root(), testca.NewKey(testca.RootAccount, "store"), testca.NewKey("acme", "default")
	other := testca.NewKey(testca.RootAccount, "other")
	daemon := holding(t, []*schema.Doc{
		signer.Certify(other), root.Certify(brand), root.Certify(signer), signer.NewAccount("acme"), brand.Model("box"), brand.Serial("box", "1"),
	})
	answer := publishing(root.Revoke(signer), signer.Certify(other, "revision: 9"), root.Revoke(brand),
		root.NewAccount("acme", "revision: 1"), brand.Model("box", "revision: 1"))
	store, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.URL.Path, "/serial/") {
			t.Errorf("the store was told of %s", r.URL.Path)
		}
		answer(w, r)
	})
	result, err := store.Refresh(t.Context(), daemon, root.Roots())
	var updated, failed []string
	for _, entry := range result.Assertions {
		updated = append(updated, entry.Assertion)
	}
	for _, failure := range result.Failures {
		failed = append(failed, failure.Assertion)
	}
	if want := []string{root.Revoke(signer).Label(), root.NewAccount("acme").Label(), root.Revoke(brand).Label()}; err != nil || !slices.Equal(updated, want) {
		t.Errorf("updated %q, want %q: %v", updated, want, err)
	}
	if want := []string{schema.KeyRef(other.Public.ID()).String(), "model (16/acme/box)"}; !slices.Equal(failed, want) {
		t.Errorf("failed %q, want %q", failed, want)
	}
}

func TestRefreshGivesUpOnADeadStore(t *testing.T) {
	var accounts []*schema.Doc
	for i := range limits.RefreshFailures + 5 {
		accounts = append(accounts, testca.Root().NewAccount(fmt.Sprint("account", i)))
	}
	store, requests := serve(t, reply(503, "", "Retry-After", "3600"))
	result, err := store.Refresh(t.Context(), holding(t, accounts), testca.Root().Roots())
	if kindOf(err) != Unavailable || requests.Load() != limits.RefreshFailures || len(result.Failures) != limits.RefreshFailures {
		t.Errorf("after %d requests: %v", requests.Load(), err)
	}
}
