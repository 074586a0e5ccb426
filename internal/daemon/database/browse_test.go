package database_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func (b *bench) browse(fn func(*browse.Catalog)) {
	b.t.Helper()
	if err := b.Browse(true, func(c *browse.Catalog) error { fn(c); return nil }); err != nil {
		b.t.Fatal(err)
	}
}

func TestWhyAQueryHasNoMatch(t *testing.T) {
	b, root := newBench(t), testca.Root()
	brand, docs := root.Brand("acme")
	b.accept(append(docs, root.NewAccount("acme-id", "username: bigco"),
		root.Declaration("viewer", "acme"), root.Revision("viewer", "acme", 7),
		root.Declaration("editor", "acme-id"), root.Revision("editor", "acme-id", 100),
		brand.Model("box", "required-snaps:\n  - viewer", "colour: red"), brand.SystemUser("jo", "box", "password: $6$salt$secret"))...)
	viewer := "snap-id=" + testca.SnapID("viewer")
	for query, want := range map[string]string{
		"snap-revision snap-name=viewer":                   "no-such-header " + viewer,
		"snap-revision name=viewer":                        "no-such-header " + viewer,
		"snap-revision snap=Viewer":                        "no-such-header " + viewer,
		"snap-revision snap_id=viewer":                     "no-such-header " + viewer,
		"snap-revision snap-name=nobody":                   "no-such-header",
		"snap-revision name=nobody":                        "no-such-header",
		"snap-revision snap-id=viewer":                     "name-for-id " + viewer,
		"snap-revision revision=7":                         "no-such-value snap-revision=7",
		"snap-revision snap-revision=101":                  "no-such-value",
		"snap-revision snap-revision=100 " + viewer:        "not-together",
		"snap-revision " + viewer[:16]:                     "short-id " + viewer,
		"snap-declaration name=viewer":                     "no-such-header snap-name=viewer",
		"snap-declaration name=Viewer":                     "no-such-header " + viewer,
		"snap-declaration Snap-Name=viewer":                "no-such-header snap-name=viewer",
		"snap-declaration snap-name=VIEWER":                "other-letter-case snap-name=viewer",
		"snap-declaration snap-name=veiwer":                "no-such-value snap-name=viewer",
		"snap-declaration snap-id=viewer":                  "name-for-id " + viewer,
		"snap-declaration publisher=bigco":                 "no-such-header publisher-id=acme-id",
		"snap-declaration publisher-id=bigco":              "name-for-id publisher-id=acme-id",
		"snap-declaration snap-name=viewer":                "",
		"account name=bigco":                               "no-such-header username=bigco",
		"model brand=acme":                                 "no-such-header brand-id=acme",
		"model required-snaps=viewer":                      "not-text",
		"model colour=Red":                                 "other-letter-case colour=red",
		"model grade=signed":                               "no-such-value",
		"model brand-id=Acme modle=box":                    "other-letter-case brand-id=acme; no-such-header model=box",
		"serial model=box":                                 "none-stored",
		"serial modle=box":                                 "no-such-header model=box; none-stored",
		"system-user password=$6$salt$secreT":              "no-such-value",
		"model sign-key-sha3-384=default":                  "name-for-id sign-key-sha3-384=" + brand.Public.ID(),
		"snap-declaration snap-name=viewer zzzzzzzzzz=qqq": "no-such-header",
	} {
		words, filter := strings.Fields(query), browse.Filter{}
		for _, word := range words[1:] {
			header, value, _ := strings.Cut(word, "=")
			filter[header] = value
		}
		typ, _ := schema.Lookup(words[0])
		var got []string
		b.browse(func(c *browse.Catalog) {
			for _, cause := range c.Why(typ, filter) {
				got = append(got, strings.TrimSuffix(cause.Reason+" "+cause.NewHeader+"="+cause.NewValue, " ="))
			}
		})
		if strings.Join(got, "; ") != want {
			t.Errorf("%s: got %q, want %q", query, got, want)
		}
	}
}

func TestLongAnswersAreCutAndCounted(t *testing.T) {
	const revisions = 250 // more than a page of a listing
	b, root := newBench(t), testca.Root()
	docs := []*schema.Doc{root.Declaration("viewer", root.Account)}
	for n := range revisions {
		docs = append(docs, root.Revision("viewer", root.Account, n+1))
	}
	b.accept(docs...)
	b.browse(func(c *browse.Catalog) {
		d, err := c.Show("viewer")
		if err != nil {
			t.Fatal(err)
		}
		section := d.Subjects[0].Sections[0]
		if section.Count != revisions || len(section.Rows) != limits.ShownRows {
			t.Fatalf("%d rows of %d", len(section.Rows), section.Count)
		}
		for i, row := range section.Rows {
			if row["revision"] != fmt.Sprint(revisions-i) {
				t.Fatalf("row %d is %v; want the highest revisions, in order", i, row)
			}
		}
		if got := c.Complete(browse.Partial{Type: "snap-revision", Header: "snap-id"}); !slices.Equal(got, []string{testca.SnapID("viewer")}) {
			t.Errorf("completed %q", got)
		}
	})
	listing, err := b.List(docs[1].Type, nil)
	seen := map[string]bool{}
	if err == nil {
		err = listing.EachRow(func(row browse.Row) error {
			seen[row.Cells["snap"]+row.Cells["revision"]] = true
			return nil
		})
	}
	if err != nil || len(seen) != revisions || !seen["viewer250"] {
		t.Errorf("listed %d rows: %v", len(seen), err)
	}
}
