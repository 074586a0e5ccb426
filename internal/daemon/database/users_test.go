package database_test

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

// deviceWithUsers is acme/gateway, with an eligible system-user for each name.
func deviceWithUsers(t *testing.T, names ...string) *database.DB {
	t.Helper()
	d, err := database.Open(t.TempDir(), database.Config{Roots: testca.Root().Roots(), Now: time.Now})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	brand, docs := testca.Root().Brand("acme")
	for _, name := range names {
		docs = append(docs, brand.SystemUser(name, "gateway"))
	}
	if _, err = d.Add(t.Context(), append(docs, brand.Model("gateway")), database.AddOptions{}); err == nil {
		err = d.SetIdentity(wire.Identity{Brand: "acme", Model: "gateway"}, false)
	}
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestOnlyOneCallerFindsTheDeviceUnmanaged(t *testing.T) {
	names := []string{"a", "b", "c", "d", "e", "f"}
	d := deviceWithUsers(t, names...)
	var (
		callers sync.WaitGroup
		won     atomic.Int32
	)
	for _, name := range names {
		callers.Go(func() {
			if _, err := d.ReserveUser(wire.UserRequest{Email: name + "@example.com", Username: name}); err == nil {
				won.Add(1)
			} else if !fault.Is(err, wire.Managed) {
				t.Error(err)
			}
		})
	}
	if callers.Wait(); won.Load() != 1 {
		t.Errorf("%d callers got a record", won.Load())
	}
}

func TestUserRecords(t *testing.T) {
	d := deviceWithUsers(t, "jo")
	request := wire.UserRequest{Email: "jo@example.com", Username: "mo", ForceManaged: true}
	if _, err := d.ReserveUser(request); !fault.Is(err, database.Changed) {
		t.Errorf("a name other than the one that was checked: %v", err)
	}
	request.Username = "jo"
	for id := 1; id <= 2; id++ { // an id is never used again
		if r, err := d.ReserveUser(request); err != nil || r.User.ID != id || !r.User.Pending {
			t.Fatalf("got %+v, %v; want the pending record %d", r.User, err, id)
		}
		if _, err := d.ReserveUser(request); !fault.Is(err, wire.UserExists) {
			t.Errorf("the same name twice: %v", err)
		}
		if err := d.DropUser(id); err != nil {
			t.Fatal(err)
		}
		if err := d.ConfirmUser(id, 1000); !fault.Is(err, wire.NoSuchUser) {
			t.Errorf("confirming a dropped record: %v", err)
		}
	}
}

func TestRecentImportsAreBounded(t *testing.T) {
	d := deviceWithUsers(t)
	for i := range limits.RecentImports + 1 {
		if err := d.RecordImport(wire.Import{Source: fmt.Sprint(i), Outcome: wire.ImportRefused, Detail: strings.Repeat("é", limits.ImportText)}); err != nil {
			t.Fatal(err)
		}
	}
	recent := d.Status(true).Imports
	if len(recent) != limits.RecentImports || recent[0].Source != "1" || len(recent[0].Detail) > limits.ImportText || !strings.HasSuffix(recent[0].Detail, "é...") {
		t.Errorf("%d attempts, from %+v", len(recent), recent[0])
	}
	if got, want := d.Status(false).Imports[0], (wire.Import{Source: "1", Outcome: wire.ImportRefused}); got != want {
		t.Errorf("a non-admin sees %+v", got)
	}
}
