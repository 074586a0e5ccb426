package schema

import (
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

var cluster = Type{
	Name:     "cluster",
	Index:    []string{"cluster-id", "sequence"},
	Sequence: true,
	headers: header.Fields{
		header.Need("sequence", header.Positive),
		header.May("devices", header.ListOf(header.Record(header.Fields{
			header.Need("id", header.Positive),
			header.Need("device", deviceID),
			header.May("addresses", header.Strings),
		}), header.Unique("id", func(v assertion.Value) string { return strconv.FormatInt(memberID(v), 10) }))),
		header.May("subclusters", header.ListOf(header.Record(header.Fields{
			header.Need("name", header.Text),
			header.May("devices", header.ListOf(header.Positive)),
			header.May("snaps", header.ListOf(header.Record(header.Fields{
				header.Need("state", header.OneOf("clustered", "evacuated", "removed")),
				header.Need("instance", header.Syntax("a snap name, perhaps followed by _ and 1 to 10 lower-case letters and digits", isInstance)),
				header.Need("channel", channel),
			}))),
		}), header.UniqueBy("name"))),
	},
	checks: []check{checkSubclusterDevices},
}

func memberID(device assertion.Value) int64 { return header.Int(device.Map().Get("id")) }

func isInstance(s string) bool {
	name, key, keyed := strings.Cut(s, "_")
	return header.SnapName.Valid(name) && (!keyed || len(key) <= 10 && header.LowerAlnum.Spell(key))
}

func checkSubclusterDevices(d *Doc) *header.Flaw {
	known := map[int64]bool{}
	for _, device := range d.Headers.Get("devices").List() {
		known[memberID(device)] = true
	}
	return eachMap(d.Headers, "subclusters", func(sub assertion.Map) *header.Flaw {
		for i, id := range sub.Get("devices").List() {
			if !known[header.Int(id)] {
				return header.Wrong(id, "the id of one of the cluster's devices").At(i).In("devices")
			}
		}
		return nil
	})
}
