package schema

import (
	"cmp"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

var preseed = Type{
	Name:        "preseed",
	Index:       []string{"series", "brand-id", "model", "system-label"},
	Timestamped: true,
	headers: header.Fields{
		header.Need("model", header.Label),
		header.Need("system-label", header.Label),
		header.Need("artifact-sha3-384", header.Digest),
		header.Need("snaps", header.ListOf(header.Record(header.Fields{
			header.Need("name", header.SnapName),
			header.May("id", header.SnapID),
			header.May("revision", header.Positive),
			header.May("components", header.ListOf(header.Record(header.Fields{
				header.Need("name", header.SnapName),
				header.May("revision", header.Positive),
			}), header.UniqueBy("name"))),
		}, checkPreseedSnap), header.UniqueBy("name"), header.UniqueBy("id"))),
		timestamp,
	},
	advice: []check{usualSeries},
}

// checkPreseedSnap allows a snap from the store, with revisions throughout, or a local one with none.
func checkPreseedSnap(snap assertion.Map) *header.Flaw {
	asserted := snap.Get("id").Present()
	checkRevision := func(m assertion.Map) *header.Flaw {
		switch present := m.Get("revision").Present(); {
		case asserted && !present:
			return header.Flawf("is missing; it is needed because the snap has an id").In("revision")
		case !asserted && present:
			return header.Flawf("is not allowed, because the snap has no id").In("revision")
		}
		return nil
	}
	return cmp.Or(checkRevision(snap), eachMap(snap, "components", checkRevision))
}
