package schema

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

var snapDeveloper = Type{
	Name:     "snap-developer",
	Index:    []string{"snap-id", "publisher-id"},
	Searched: []string{"snap-id"},
	headers: header.Fields{
		header.May("developers", header.ListOf(header.Record(header.Fields{
			header.Need("developer-id", header.AccountID),
			header.Need("since", header.Time),
			header.May("until", header.Time),
		}, checkOpenPeriod), checkRevocations)),
	},
	prerequisites: developerPrerequisites,
	rules:         []rule{signedByPublisherOrTrusted},
}

// checkRevocations makes an empty period, which revokes a developer, that developer's only entry.
func checkRevocations(entries []assertion.Value) *header.Flaw {
	revoked := map[string]bool{}
	for i, entry := range entries {
		id := entry.Map().Text("developer-id")
		since, _ := timeIn(entry.Map(), "since")
		until, _ := timeIn(entry.Map(), "until")
		revokes := !until.IsZero() && until.Equal(since)
		if earlier, seen := revoked[id]; seen && (earlier || revokes) {
			return header.Flawf("is a second entry for %s, but a revocation (since equal to until) must be the only one", fault.Quote(id)).At(i)
		}
		revoked[id] = revokes
	}
	return nil
}

func developerPrerequisites(d *Doc) []Ref {
	publisher := d.Text("publisher-id")
	refs := []Ref{DeclarationRef(d.Text("snap-id")), AccountRef(publisher)}
	seen := map[string]bool{publisher: true}
	for _, entry := range d.Headers.Get("developers").List() {
		if id := entry.Map().Text("developer-id"); !seen[id] {
			seen[id], refs = true, append(refs, AccountRef(id))
		}
	}
	return refs
}

func signedByPublisherOrTrusted(d *Doc, v View) error {
	publisher := d.Text("publisher-id")
	if d.Authority() == publisher || v.Trusted(d.Authority()) {
		return nil
	}
	return wrongSigner(d, "the publisher "+fault.Quote(publisher)+" or a trusted authority").
		With("publisher-id", publisher).Next("have the publisher sign it")
}
