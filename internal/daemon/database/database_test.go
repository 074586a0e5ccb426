package database_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// bench is a real database under the test authority, with a clock that the test can set.
type bench struct {
	*database.DB
	t     *testing.T
	dir   string
	now   time.Time
	roots *trust.Roots
}

func day(text string) time.Time {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		panic(err)
	}
	return t
}

func newBench(t *testing.T) *bench { return benchAt(t, t.TempDir()) }

func benchAt(t *testing.T, dir string) *bench {
	b := &bench{t: t, dir: dir, now: day("2025-01-01"), roots: testca.Root().Roots()}
	b.open()
	t.Cleanup(func() { _ = b.Close() })
	return b
}

func (b *bench) config() database.Config {
	return database.Config{Roots: b.roots, Now: func() time.Time { return b.now }, Floor: day("2019-01-01")}
}

func (b *bench) open() {
	b.t.Helper()
	var err error
	if b.DB, err = database.Open(b.dir, b.config()); err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) stop() {
	b.t.Helper()
	if err := b.Close(); err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) accept(docs ...*schema.Doc) *wire.Report {
	b.t.Helper()
	report, err := b.Add(b.t.Context(), docs, database.AddOptions{})
	if err != nil {
		b.t.Fatalf("refused: %v", err)
	}
	return report
}

// refuse demands a refusal of this kind that says all these things and stores nothing.
func (b *bench) refuse(kind fault.Kind, says []string, docs ...*schema.Doc) []*fault.Error {
	b.t.Helper()
	before := b.contents()
	_, err := b.Add(b.t.Context(), docs, database.AddOptions{})
	if !fault.Is(err, kind) {
		b.t.Fatalf("got %v, want a refusal of kind %s", err, kind)
	}
	for _, text := range append(says, "next: ") {
		if !strings.Contains(err.Error(), text) {
			b.t.Errorf("the refusal does not say %q:\n%v", text, err)
		}
	}
	if !slices.Equal(before, b.contents()) {
		b.t.Error("a refused batch changed the database")
	}
	return fault.From(err).Problems
}

func (b *bench) list(typeName string, filter map[string]string) ([]string, error) {
	t, err := schema.Lookup(typeName)
	if err != nil {
		return nil, err
	}
	listing, err := b.List(t, filter)
	if err != nil {
		return nil, err
	}
	var found []string
	err = listing.Each(func(raw []byte) error {
		found = append(found, string(raw))
		return nil
	})
	if err == nil && len(found) != listing.Count {
		b.t.Errorf("the count is %d, but %d came", listing.Count, len(found))
	}
	return found, err
}

// stored returns the bytes of everything but the roots, sorted.
func (b *bench) stored() ([]string, error) {
	var all []string
	for _, name := range schema.Names() {
		found, err := b.list(name, nil)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	all = slices.DeleteFunc(all, func(raw string) bool { return strings.Contains(raw, "\naccount-id: "+testca.RootAccount+"\n") })
	slices.Sort(all)
	return all, nil
}

func (b *bench) contents() []string {
	b.t.Helper()
	all, err := b.stored()
	if err != nil {
		b.t.Fatal(err)
	}
	return all
}

func (b *bench) standingOf(doc *schema.Doc) (s trust.Standing) {
	b.t.Helper()
	if err := b.View(func(v *trust.View) error { s = v.Standing(doc); return nil }); err != nil {
		b.t.Fatal(err)
	}
	return s
}

func sortedTexts(docs ...*schema.Doc) []string {
	var texts []string
	for _, doc := range docs {
		texts = append(texts, string(doc.Bytes()))
	}
	slices.Sort(texts)
	return texts
}

func edited(t *testing.T, doc *schema.Doc, old, replacement string) *schema.Doc {
	t.Helper()
	changed, err := schema.LoadBytes(bytes.Replace(doc.Bytes(), []byte(old), []byte(replacement), 1))
	if err != nil || bytes.Equal(changed.Bytes(), doc.Bytes()) {
		t.Fatalf("cannot edit %q: %v", old, err)
	}
	return changed
}
