package constraint

import (
	"slices"
	"strconv"
	"strings"
)

// End is a plug or a slot, with the snap that has it.
type End struct {
	Name, Interface string
	// Attributes is a Map, in which dynamic attributes have replaced static ones.
	Attributes Value
	// SnapType is as in snap.yaml; empty means app.
	SnapType string
	// SnapID and PublisherID are empty for an unasserted snap.
	SnapID, PublisherID string
	Guessed             Guesses
}

// System is where the question is asked.
type System struct {
	Classic bool
	// ID and VariantID are those of os-release.
	ID, VariantID string
	// Device is nil if there is no model.
	Device *Device
	// ContentCompatibility turns on compatibility strings for the content interface.
	ContentCompatibility bool
}

// Case is what a rule is asked about. For Installation, only the rule's own end matters.
type Case struct {
	Plug, Slot End
	System     System
	Lean       Lean
}

func (c *Case) end(s side) *End {
	if s == plugSide {
		return &c.Plug
	}
	return &c.Slot
}

// Verdict is a rule's answer, with its evidence.
type Verdict struct {
	Allowed bool `json:"allowed"`
	// Subrule is the one that decided: deny-connection, allow-installation, ...
	Subrule string `json:"subrule"`
	// Alternative is the map of constraints that held, from 1; 0 if none did or the subrule is true or false.
	Alternative int `json:"alternative,omitempty"`
	// Mismatches says, when no alternative of an allow subrule held, why each did not.
	Mismatches []Mismatch `json:"mismatches,omitempty"`
	// AnySlotsPerPlug means that the plug may auto-connect to several slots.
	AnySlotsPerPlug bool `json:"any-slots-per-plug,omitempty"`
}

// Decide refuses if the deny subrule holds, and otherwise unless the allow subrule does.
func (r *Rule) Decide(q Question, c *Case) Verdict {
	if holds, n, _ := r.deny[q].match(q, c.opposed()); holds {
		return Verdict{Subrule: denyKeys[q], Alternative: n}
	}
	v := Verdict{Subrule: allowKeys[q]}
	v.Allowed, v.Alternative, v.Mismatches = r.allow[q].match(q, c)
	if q == AutoConnection && v.Alternative > 0 {
		v.AnySlotsPerPlug = r.allow[q].alternatives[v.Alternative-1].anySlotsPerPlug
	}
	return v
}

// DecideUnasserted asks a base slot rule about installing a snap that has no declaration.
// Only the snap's type and the kind of system count, and only in allow-installation.
func (r *Rule) DecideUnasserted(c *Case) Verdict {
	v := Verdict{Subrule: allowKeys[Installation]}
	for i, full := range r.allow[Installation].alternatives {
		a := alternative{classic: full.classic, distributions: full.distributions, coreDesktop: full.coreDesktop}
		a.ends[slotSide].snapTypes = full.ends[slotSide].snapTypes
		if a.classic == "" && a.distributions == nil && a.coreDesktop == "" && a.ends[slotSide].snapTypes == nil {
			continue
		}
		miss := a.match(Installation, c)
		if miss == nil {
			return Verdict{Allowed: true, Subrule: v.Subrule, Alternative: i + 1}
		}
		v.Mismatches = append(v.Mismatches, *miss)
	}
	v.Allowed = len(v.Mismatches) == 0
	return v
}

func (s *subrule) match(q Question, c *Case) (holds bool, number int, misses []Mismatch) {
	for i := range s.alternatives {
		miss := s.alternatives[i].match(q, c)
		if miss == nil {
			return true, i + 1, nil
		}
		misses = append(misses, *miss)
	}
	return s.constant, 0, misses
}

func (a *alternative) match(q Question, c *Case) *Mismatch {
	for _, s := range []side{plugSide, slotSide} {
		if miss := a.ends[s].match(s, q, c); miss != nil {
			miss.Constraint = s.String() + "-" + miss.Constraint
			return miss
		}
	}
	if miss := a.matchSystem(&c.System); miss != nil {
		return miss
	}
	return a.scope.Match(c.System.Device)
}

func (e *endConstraints) match(s side, q Question, c *Case) *Mismatch {
	end := c.end(s)
	switch snapType := ruleSnapType(end.SnapType); {
	case !c.Lean.holds(len(e.names) > 0, end.Guessed.Name, e.allowsName(end)):
		sources := make([]string, len(e.names))
		for i, p := range e.names {
			sources[i] = p.source
		}
		return notAmong("names", end.Name, sources)
	case !c.Lean.holds(len(e.snapTypes) > 0, end.Guessed.SnapType, listed(e.snapTypes, snapType)):
		return notAmong("snap-type", snapType, e.snapTypes)
	case !listed(e.snapIDs, end.SnapID):
		return notAmong("snap-id", end.SnapID, e.snapIDs)
	case !e.allowsPublisher(s, c):
		return notAmong("publisher-id", end.PublisherID, e.publishers)
	case e.attributes == nil || end.Guessed.Attributes && c.Lean == TowardsYes:
		return nil
	case end.Guessed.Attributes && c.Lean == TowardsNo:
		return e.attributes.mismatch(Value{}).in("attributes")
	}
	if q == Installation {
		c = nil
	}
	return e.attributes.match(Map(end.Attributes.entries), c).in("attributes")
}

func (e *endConstraints) allowsName(end *End) bool {
	return len(e.names) == 0 || slices.ContainsFunc(e.names, func(p pattern) bool {
		if isMarker(p.source) {
			return p.source == "$INTERFACE" && end.Name == end.Interface
		}
		return p.matches(end.Name)
	})
}

func (e *endConstraints) allowsPublisher(s side, c *Case) bool {
	id, sameAsOther := c.end(s).PublisherID, "$PLUG_PUBLISHER_ID"
	if s == plugSide {
		sameAsOther = "$SLOT_PUBLISHER_ID"
	}
	return len(e.publishers) == 0 || id != "" && slices.ContainsFunc(e.publishers, func(want string) bool {
		if isMarker(want) {
			return want == sameAsOther && c.Plug.PublisherID == c.Slot.PublisherID
		}
		return want == id
	})
}

func ruleSnapType(snapType string) string {
	switch snapType {
	case "":
		return "app"
	case "os", "snapd":
		return "core"
	}
	return snapType
}

func (a *alternative) matchSystem(s *System) *Mismatch {
	classic := strconv.FormatBool(s.Classic)
	coreDesktop := strconv.FormatBool(s.ID == "ubuntu-core" && s.VariantID == "desktop")
	switch {
	case a.classic != "" && a.classic != classic:
		return &Mismatch{"on-classic", classic, a.classic}
	case a.distributions != nil && !s.Classic:
		return &Mismatch{"on-classic", classic, strings.Join(a.distributions, " or ")}
	case a.distributions != nil && !slices.ContainsFunc(a.distributions, s.is):
		return notAmong("on-classic", s.ID+"/"+s.VariantID, a.distributions)
	case a.coreDesktop != "" && a.coreDesktop != coreDesktop:
		return &Mismatch{"on-core-desktop", coreDesktop, a.coreDesktop}
	}
	return nil
}

// is matches "id" and "id/*" with any variant, and "id/" with none.
func (s *System) is(distribution string) bool {
	id, variant, slash := strings.Cut(distribution, "/")
	return id == s.ID && (!slash || variant == "*" || variant == s.VariantID)
}
