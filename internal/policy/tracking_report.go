package policy

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/trust"
)

// SetResult is snapd's answer about one set. It has a mode only if it is about the tracked row.
type SetResult struct {
	Tracked
	Valid bool `json:"valid"`
}

// SetReport is a result with its reasons.
type SetReport struct {
	SetResult
	Reason   Reason       `json:"reason"`
	Message  string       `json:"message"`
	Hint     string       `json:"hint,omitempty"`
	Findings []SetFinding `json:"findings"`
	// Conflicts are those with other enforced sets. They have no part in Valid, which is about this set alone.
	Conflicts []SetFinding `json:"conflicts,omitempty"`
	// HeldFrom is the highest stored sequence, if a conflict keeps the row from moving to it.
	HeldFrom int64 `json:"held-from,omitempty"`
}

// Reports judges every row.
func (t Tracking) Reports(v *trust.View, installed []Installed) []SetReport {
	reports := []SetReport{}
	for _, row := range t {
		reports = append(reports, t.report(v, row, installed))
	}
	return reports
}

// Report judges the set's row. If it has none, or set names another sequence than its pin, it judges the stored set.
func (t Tracking) Report(v *trust.View, set SetName, installed []Installed) (SetReport, error) {
	if row, tracked := t.Row(set); tracked && (set.Sequence == 0 || set.Sequence == row.Pin) {
		return t.report(v, row, installed), nil
	}
	doc, o := inquire(v).validationSet(set)
	if doc == nil {
		return SetReport{}, fault.Missing(SetNotFound, "%s", o.Message).Next("%s", o.Hint)
	}
	return t.report(v, Tracked{Account: set.Account, Name: set.Name, Sequence: sequenceOf(doc)}, installed), nil
}

func (t Tracking) report(v *trust.View, row Tracked, installed []Installed) SetReport {
	in, a := inquire(v), SetsAnswer{Findings: []SetFinding{}}
	o := a.decide(in, Machine{}, SetsQuestion{[]SetName{row.InUse()}, installed})
	r := SetReport{SetResult: SetResult{row, o.OK}, Reason: o.Reason, Message: o.Message, Hint: o.Hint, Findings: a.Findings}
	if row.Mode != Enforce {
		return r
	}
	r.Conflicts = t.conflictsOf(v, row)
	if stored := in.sequences(row.InUse()); row.Pin == 0 && len(stored) > 0 && slices.Max(stored) > row.Sequence {
		r.HeldFrom = slices.Max(stored)
	}
	return r
}

func conflictError(conflicts []SetFinding) error {
	if len(conflicts) == 0 {
		return nil
	}
	err := fault.Refuse(SetsInConflict, "validation sets are in conflict:").Next("enforce sequences that agree, or only monitor one of the sets")
	for _, f := range conflicts {
		err.Problems = append(err.Problems, fault.Refuse(fault.Kind(f.Reason), "%s", f.Message))
	}
	return err
}

// unmetError has the headings and items that scripts written for snapd look for.
func unmetError(wanted *demands, installed []Installed) error {
	findings := wanted.except(installed).check(installed)
	if len(findings) == 0 {
		return nil
	}
	err := fault.Refuse(SetsNotMet, "validation sets assertions are not met:").
		Next("change the snaps, and with them the file that assertd serve --installed names; or only monitor the set")
	for _, kind := range []struct {
		reason  Reason
		heading string
	}{
		{MissingSnap, "missing required %ss:"}, {InvalidSnap, "invalid %ss:"},
		{WrongRevision, "%ss at wrong revisions:"}, {ComponentsUnknown, "%ss that the list of snaps only counts:"},
	} {
		for _, noun := range []string{"snap", "component"} {
			group := fault.Refuse(fault.Kind(kind.reason), kind.heading, noun)
			for _, f := range findings {
				if f.Reason == kind.reason && (f.Component == "") == (noun == "snap") {
					group.Problems = append(group.Problems, fault.Refuse(group.Kind, "%s (%s)", f.subject(), f.demanded()))
				}
			}
			if len(group.Problems) > 0 {
				err.Problems = append(err.Problems, group)
			}
		}
	}
	return err
}

func (f SetFinding) demanded() string {
	var sets []string
	for _, source := range f.Sources {
		set, _, _ := strings.Cut(source, "=")
		sets = append(sets, set)
	}
	by := "sets " + strings.Join(sets, ",")
	switch {
	case f.Reason == InvalidSnap:
		return "invalid for " + by
	case f.Reason == ComponentsUnknown:
		return "named by " + by
	case f.Wanted == "":
		return "required at any revision by " + by
	case f.Reason == WrongRevision:
		by += ", but at " + cmp.Or(f.Found, "an unknown one")
	}
	return fmt.Sprintf("required at revision %s by %s", f.Wanted, by)
}
