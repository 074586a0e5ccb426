package schema

import (
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/assertion"
	"github.com/assertd/assertd/internal/form"
)

var cluster = Type{
	Name:     "cluster",
	Index:    []string{"cluster-id", "sequence"},
	Sequence: true,
	headers: form.Fields{
		form.Need("sequence", form.Positive),
		form.May("devices", form.ListOf(form.Record(form.Fields{
			form.Need("id", form.Positive),
			form.Need("device", deviceID),
			form.May("addresses", form.Strings),
		}), form.Unique("id", func(v assertion.Value) string { return strconv.FormatInt(memberID(v), 10) }))),
		form.May("subclusters", form.ListOf(form.Record(form.Fields{
			form.Need("name", form.Text),
			form.May("devices", form.ListOf(form.Positive)),
			form.May("snaps", form.ListOf(form.Record(form.Fields{
				form.Need("state", form.OneOf("clustered", "evacuated", "removed")),
				form.Need("instance", form.Syntax("a snap name, perhaps followed by _ and 1 to 10 lower-case letters and digits", isInstance)),
				form.Need("channel", channel),
			}))),
		}), form.UniqueBy("name"))),
	},
	checks: []check{checkSubclusterDevices},
}

func memberID(device assertion.Value) int64 { return form.Int(device.Map().Get("id")) }

func isInstance(s string) bool {
	name, key, keyed := strings.Cut(s, "_")
	return form.SnapName.Valid(name) && (!keyed || len(key) <= 10 && form.LowerAlnum.Spell(key))
}

func checkSubclusterDevices(d *Doc) *form.Flaw {
	known := map[int64]bool{}
	for _, device := range d.Headers.Get("devices").List() {
		known[memberID(device)] = true
	}
	return eachMap(d.Headers, "subclusters", func(sub assertion.Map) *form.Flaw {
		for i, id := range sub.Get("devices").List() {
			if !known[form.Int(id)] {
				return form.Wrong(id, "the id of one of the cluster's devices").At(i).In("devices")
			}
		}
		return nil
	})
}
