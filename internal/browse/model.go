package browse

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
)

func (c *Catalog) describeModel(s *Subject, model *schema.Doc) {
	brand, name := model.Text("brand-id"), model.Text("model")
	s.Kind, s.Name = "model", c.fullName(model)
	s.fact("brand", c.accountSummary(brand))
	s.fact("brand-id", brand)
	c.headerFacts(s, model, "display-name", "architecture", "base", "grade", "storage-safety", "classic", "distribution", "store")
	for _, header := range []string{"serial-authority", "system-user-authority", "preseed-authority"} {
		s.fact(header, cmp.Or(model.Text(header), c.accountNames(model.Headers.Get(header).Strings())))
	}

	snaps := s.section("snaps", "snap", "type", "channel", "presence")
	for _, snap := range snapsOf(model) {
		snaps.add(snap.name, snap.kind, snap.channel, snap.presence)
	}
	sets := s.section("validation sets", "set", "mode", StandingColumn)
	for _, set := range policy.FindModelSets(c.view, model) {
		set.Account = c.name(anAccount, set.Account)
		sets.add(set.String(), set.Mode, c.standingOf(set.Doc))
	}
	c.list(s, listing{title: "serials", typeName: "serial", filter: Filter{"brand-id": brand, "model": name}})
	c.list(s, listing{title: "system-users", typeName: "system-user", filter: Filter{"brand-id": brand}, also: func(user *schema.Doc) bool {
		models := user.Headers.Get("models").Strings()
		return len(models) == 0 || slices.Contains(models, name)
	}})
}

// modelSnap is a snap that a model names, in either of the two forms of a model.
type modelSnap struct{ name, id, kind, channel, presence string }

func (m modelSnap) is(declaration *schema.Doc) bool {
	if m.id != "" {
		return m.id == declaration.Text("snap-id")
	}
	return m.name == declaration.Text("snap-name")
}

func snapsOf(model *schema.Doc) (snaps []modelSnap) {
	for _, entry := range model.Headers.Get("snaps").List() {
		m := entry.Map()
		snaps = append(snaps, modelSnap{m.Text("name"), m.Text("id"), cmp.Or(m.Text("type"), "app"), m.Text("default-channel"), presenceOf(m)})
	}
	for _, kind := range []string{"kernel", "gadget", "base"} {
		name, track, _ := strings.Cut(model.Text(kind), "=")
		if name != "" && !slices.ContainsFunc(snaps, func(m modelSnap) bool { return m.name == name }) {
			snaps = append(snaps, modelSnap{name: name, kind: kind, channel: track, presence: "required"})
		}
	}
	for _, name := range model.Headers.Get("required-snaps").Strings() {
		snaps = append(snaps, modelSnap{name: name, presence: "required"})
	}
	return snaps
}

func (c *Catalog) describeSet(s *Subject, set *schema.Doc) {
	s.Kind, s.Name = "validation-set", c.fullName(set)
	s.fact("account", c.accountSummary(set.Text("account-id")))
	s.fact("account-id", set.Text("account-id"))
	s.fact("tracked", c.trackedAs(set))
	snaps := s.section("snaps", "snap", "presence", "revision")
	for _, entry := range set.Headers.Get("snaps").List() {
		snaps.add(entry.Map().Text("name"), presenceOf(entry.Map()), cmp.Or(entry.Map().Text("revision"), "any"))
	}
	c.list(s, listing{title: "sequences", typeName: "validation-set", descending: true,
		filter: Filter{"account-id": set.Text("account-id"), "name": set.Text("name")}})
}

// trackedAs returns the mode in which the device tracks this very sequence of a set, or "no".
func (c *Catalog) trackedAs(set *schema.Doc) string {
	row, tracked := c.tracked.Row(policy.SetName{Account: set.Text("account-id"), Name: set.Text("name")})
	if !tracked || row.Sequence != sequenceOf(set) {
		return "no"
	}
	return string(row.Mode)
}

func sequenceOf(set *schema.Doc) int64 { return header.Int(set.Headers.Get("sequence")) }
