package schema

import (
	"cmp"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

var validation = Type{
	Name:        "validation",
	Index:       []string{"series", "snap-id", "approved-snap-id", "approved-snap-revision"},
	Timestamped: true,
	Searched:    []string{"snap-id", "approved-snap-id"},
	headers: header.Fields{
		header.Need("approved-snap-revision", header.Positive),
		header.May("revoked", header.Bool),
		timestamp,
	},
	prerequisites: func(d *Doc) []Ref {
		return []Ref{declarationInSeries(d, "snap-id"), declarationInSeries(d, "approved-snap-id")}
	},
	rules:  []rule{signedByGatingPublisher},
	advice: []check{usualSeries},
}

var validationSet = Type{
	Name:        "validation-set",
	Index:       []string{"series", "account-id", "name", "sequence"},
	Timestamped: true,
	Sequence:    true,
	Searched:    []string{"name", "account-id"},
	headers: header.Fields{
		header.Need("name", header.Label),
		header.Need("sequence", header.Positive),
		header.Need("snaps", header.ListOf(header.Record(header.Fields{
			header.Need("name", header.SnapName),
			header.Need("id", header.SnapID),
			header.May("presence", setPresence),
			header.May("revision", header.Positive),
			header.May("components", header.MapOf(header.SnapName, setPresence.Or(header.Record(header.Fields{
				header.Need("presence", setPresence),
				header.May("revision", header.Positive),
			})))),
		}, checkSetRevisions), header.UniqueBy("name"), header.UniqueBy("id"))),
		timestamp,
	},
	checks: []check{selfIssued("account-id")},
	advice: []check{usualSeries},
}

var setPresence = header.OneOf("required", "optional", "invalid").OrEmpty()

func declarationInSeries(d *Doc, header string) Ref {
	return NewRef("snap-declaration", d.Text("series"), d.Text(header))
}

func signedByGatingPublisher(d *Doc, v View) error {
	gating, err := require(v, declarationInSeries(d, "snap-id"))
	if err != nil {
		return err
	}
	if publisher := gating.Text("publisher-id"); d.Authority() != publisher {
		return wrongSigner(d, fault.Quote(publisher)+", the publisher of "+gating.Label()+",").
			With("publisher-id", publisher).Next("have that publisher sign it")
	}
	return nil
}

// checkSetRevisions pins a snap and its components together, and never what must not be there.
func checkSetRevisions(snap assertion.Map) *header.Flaw {
	const invalid = "is not allowed with presence invalid"
	snapPinned := snap.Get("revision").Present()
	if snapPinned && snap.Text("presence") == "invalid" {
		return header.Flawf(invalid).In("revision")
	}
	for _, e := range snap.Get("components").Map() {
		pinned := e.Value.Map().Get("revision").Present()
		unwanted := cmp.Or(e.Value.Text(), e.Value.Map().Text("presence")) == "invalid"
		var problem string
		switch {
		case pinned && unwanted:
			problem = invalid
		case pinned && !snapPinned:
			problem = "is not allowed, because the snap has no revision"
		case !pinned && snapPinned && !unwanted:
			problem = "is missing; it is needed because the snap has a revision"
		default:
			continue
		}
		return header.Flawf("%s", problem).In("revision").In(e.Name).In("components")
	}
	return nil
}
