package schema

import (
	"cmp"

	"github.com/assertd/assertd/internal/assertion"
	"github.com/assertd/assertd/internal/form"
)

var preseed = Type{
	Name:        "preseed",
	Index:       []string{"series", "brand-id", "model", "system-label"},
	Timestamped: true,
	headers: form.Fields{
		form.Need("model", form.Label),
		form.Need("system-label", form.Label),
		form.Need("artifact-sha3-384", form.Digest),
		form.Need("snaps", form.ListOf(form.Record(form.Fields{
			form.Need("name", form.SnapName),
			form.May("id", form.SnapID),
			form.May("revision", form.Positive),
			form.May("components", form.ListOf(form.Record(form.Fields{
				form.Need("name", form.SnapName),
				form.May("revision", form.Positive),
			}), form.UniqueBy("name"))),
		}, checkPreseedSnap), form.UniqueBy("name"), form.UniqueBy("id"))),
		timestamp,
	},
	advice: []check{usualSeries},
}

// checkPreseedSnap allows a snap from the store, with revisions throughout, or a local one with none.
func checkPreseedSnap(snap assertion.Map) *form.Flaw {
	asserted := snap.Get("id").Present()
	checkRevision := func(m assertion.Map) *form.Flaw {
		switch present := m.Get("revision").Present(); {
		case asserted && !present:
			return form.Flawf("is missing; it is needed because the snap has an id").In("revision")
		case !asserted && present:
			return form.Flawf("is not allowed, because the snap has no id").In("revision")
		}
		return nil
	}
	return cmp.Or(checkRevision(snap), eachMap(snap, "components", checkRevision))
}
