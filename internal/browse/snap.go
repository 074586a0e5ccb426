package browse

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
)

func (c *Catalog) describeSnap(s *Subject, declaration *schema.Doc) {
	id := declaration.Text("snap-id")
	s.Kind, s.Name = "snap", c.name(aSnap, id)
	if declaration.Text("snap-name") == "" {
		s.fact("withdrawn", "the store has revoked this snap: its declaration has an empty name")
	}
	s.fact("snap-id", id)
	s.fact("publisher", c.accountSummary(declaration.Text("publisher-id")))
	var delegates, gated []string
	for _, entry := range declaration.Headers.Get("revision-authority").List() {
		delegates = append(delegates, entry.Map().Text("account-id"))
	}
	s.fact("delegates", c.accountNames(delegates))
	for _, other := range declaration.Headers.Get("refresh-control").Strings() {
		gated = append(gated, c.name(aSnap, other))
	}
	s.fact("gate for", strings.Join(gated, ", "))

	c.list(s, listing{title: "revisions", typeName: "snap-revision", filter: Filter{"snap-id": id}, descending: true})
	c.list(s, listing{title: "components", typeName: "snap-resource-revision", filter: Filter{"snap-id": id}, descending: true})
	aliases := s.section("aliases", "alias", "app")
	if answer, err := policy.Aliases(c.view, policy.AliasesQuestion{Snap: id}); err == nil {
		for _, alias := range answer.Aliases {
			aliases.add(alias.Name, alias.Target)
		}
	}
	addInterfaces(s.section("interfaces", "side", "interface", "rule"), declaration)
	c.addSets(s.section("validation sets", "set", "presence", "revision", "tracked", StandingColumn), id)
	c.addGates(s.section("gates", "gated-by", "approved", StandingColumn), id)
	c.list(s, listing{title: "models", typeName: "model", also: func(model *schema.Doc) bool {
		return slices.ContainsFunc(snapsOf(model), func(m modelSnap) bool { return m.is(declaration) })
	}})
}

// accountSummary is "Mozilla (mozilla), verified".
func (c *Catalog) accountSummary(id string) string {
	account := c.view.Get(schema.AccountRef(id))
	if account == nil {
		return id
	}
	summary := c.name(anAccount, id)
	if title := account.Text("display-name"); title != summary {
		summary = title + " (" + summary + ")"
	}
	if standing := c.view.Standing(account); !standing.Stands() {
		return summary + ", whose account is " + string(standing.Status)
	}
	return summary + ", " + account.Text("validation")
}

func addInterfaces(section *Section, declaration *schema.Doc) {
	for _, side := range []string{"plug", "slot"} {
		for _, rule := range declaration.Headers.Get(side + "s").Map() {
			section.add(side, rule.Name, ruleSummary(rule.Value))
		}
	}
}

// ruleSummary says what a rule states. Whether its conditions hold is for "allowed" to say.
func ruleSummary(rule assertion.Value) string {
	switch rule.Text() {
	case "true":
		return "all allowed"
	case "false":
		return "all denied"
	}
	var parts []string
	for _, question := range []constraint.Question{constraint.Installation, constraint.Connection, constraint.AutoConnection} {
		allow, deny := rule.Map().Get("allow-"+question.String()), rule.Map().Get("deny-"+question.String())
		switch {
		case deny.Text() == "true" || allow.Text() == "false":
			parts = append(parts, question.String()+" denied")
		case conditional(allow) || conditional(deny):
			parts = append(parts, question.String()+" on conditions")
		case allow.Present() || deny.Present():
			parts = append(parts, question.String()+" allowed")
		}
	}
	return strings.Join(parts, ", ")
}

func conditional(subrule assertion.Value) bool {
	return subrule.Present() && subrule.Shape() != assertion.String
}

func (c *Catalog) addSets(section *Section, snapID string) {
	c.each("validation-set", nil, func(set *schema.Doc) {
		for _, entry := range set.Headers.Get("snaps").List() {
			if snap := entry.Map(); snap.Text("id") == snapID {
				section.add(c.fullName(set), presenceOf(snap), cmp.Or(snap.Text("revision"), "any"), c.trackedAs(set), c.standingOf(set))
			}
		}
	})
}

func presenceOf(entry assertion.Map) string { return cmp.Or(entry.Text("presence"), "required") }

// addGates says of each gating snap what it approves, were it the only one installed.
func (c *Catalog) addGates(section *Section, snapID string) {
	c.each("snap-declaration", nil, func(gating *schema.Doc) {
		if !slices.Contains(gating.Headers.Get("refresh-control").Strings(), snapID) {
			return
		}
		var approved []string
		if answer, err := policy.Gate(c.view, policy.GateQuestion{Snap: snapID, Installed: []string{gating.Text("snap-id")}}); err == nil {
			for _, revision := range slices.Backward(answer.Approved) {
				approved = append(approved, strconv.FormatInt(revision, 10))
			}
		}
		section.add(c.name(aSnap, gating.Text("snap-id")), cmp.Or(strings.Join(approved, ", "), "none"), c.standingOf(gating))
	})
}
