package database_test

import (
	"flag"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func TestMain(m *testing.M) {
	// The same cases on every run; -rapid.seed tries others.
	if err := flag.Set("rapid.seed", "20161001"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// tangle is a bundle with every sort of dependency, and the part of it that should end up stored.
func tangle() (all, current []*schema.Doc) {
	root, store := testca.Root(), testca.NewKey(testca.RootAccount, "store")
	acme, brand := store.Brand("acme")
	vault, delegate := store.Brand("vault")
	current = slices.Concat(brand[1:], delegate, []*schema.Doc{
		root.Certify(store),
		store.NewAccount("acme", "revision: 2"),
		store.Declaration("tool", "acme", "revision: 1"),
		store.Revision("tool", "vault", 1),
		acme.Model("box", "serial-authority:\n  - vault"),
		vault.Serial("box", "1", "brand-id: acme"),
		acme.SystemUser("jo", "box"),
	})
	return append(slices.Clone(current), brand[0], store.NewAccount("acme", "revision: 1"), store.Declaration("tool", "acme")), current
}

func TestAnyOrderOrSplitEndsInTheSameDatabase(t *testing.T) {
	all, current := tangle()
	reference := newBench(t)
	reference.accept(current...)
	want := reference.contents()
	rapid.Check(t, func(rt *rapid.T) {
		b := newBench(t)
		defer b.stop()
		rest := rapid.Permutation(all).Draw(rt, "order")
		// A part that comes before what it needs is refused whole, and goes along with the next.
		for size := 0; len(rest) > 0; {
			size = rapid.IntRange(size+1, len(rest)).Draw(rt, "split")
			_, err := b.Add(t.Context(), rest[:size], database.AddOptions{})
			if err == nil {
				rest, size = rest[size:], 0
			} else if !fault.Is(err, schema.MissingPrerequisite) || size == len(rest) {
				rt.Fatal(err)
			}
		}
		if !slices.Equal(b.contents(), want) {
			rt.Fatal("the database differs")
		}
	})
}

func TestTheVerdictOnABatchIgnoresItsOrder(t *testing.T) {
	all, _ := tangle()
	all = append(all, testca.Root().Revoke(testca.NewKey("vault", "default")))
	b := newBench(t)
	rapid.Check(t, func(rt *rapid.T) {
		part := rapid.Permutation(all).Draw(rt, "members")[rapid.IntRange(0, 3).Draw(rt, "left out"):]
		_, one := b.Add(t.Context(), part, database.AddOptions{DryRun: true})
		_, other := b.Add(t.Context(), rapid.Permutation(part).Draw(rt, "order"), database.AddOptions{DryRun: true})
		if (one == nil) != (other == nil) {
			rt.Fatalf("one order gives %v, and another %v", one, other)
		}
	})
}
