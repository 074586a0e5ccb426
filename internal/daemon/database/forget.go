package database

import (
	"errors"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// The ways in which forgetting is refused, beside IsBuiltIn.
const (
	StillNeeded    fault.Kind = "still-needed"
	SeveralMatches fault.Kind = "several-matches"
)

// Forget deletes the one match or, with all, every match: all of them or none.
func (d *DB) Forget(s Selector, all, dryRun bool) (*wire.ForgetResult, error) {
	result := &wire.ForgetResult{DryRun: dryRun}
	err := d.file.Update(func(tx *boltfile.Tx) error {
		refs, err := d.forgettable(tx, s, all)
		if err != nil {
			return err
		}
		if dependents := d.dependents(tx, refs); dependents.Count > 0 {
			return dependents.Under(fault.Refuse(StillNeeded, "nothing was forgotten, because %v is still needed, for %s", s, fault.Count(dependents.Count, "reason"))).
				With("count", strconv.Itoa(dependents.Count)).Next("forget what needs it first")
		}
		d.pinGrants(tx)
		result.Forgotten = make([]wire.Forgotten, 0, len(refs))
		for _, ref := range refs {
			if doc, _ := tx.Get(ref); doc != nil { // else tx has met damage
				tx.Forget(doc)
				result.Forgotten = append(result.Forgotten, wire.Forgotten{Assertion: doc.Label(), Type: doc.Type.Name, Revision: doc.Revision, PublicName: doc.PublicName()})
			}
		}
		if dryRun {
			return errDryRun
		}
		return nil
	})
	if err != nil && !errors.Is(err, errDryRun) {
		return nil, err
	}
	return result, nil
}

// forgettable keeps only the index of each match, because there can be a hundred thousand.
func (d *DB) forgettable(tx *boltfile.Tx, s Selector, all bool) ([]schema.Ref, error) {
	var refs []schema.Ref
	matches := wire.NewProblemList(limits.Named)
	d.eachMatch(tx, s, func(doc *schema.Doc) {
		matches.Add(doc, fault.Refuse(SeveralMatches, "revision %d", doc.Revision))
		if all || len(refs) == 0 {
			refs = append(refs, schema.Ref{Type: doc.Type.Name, Key: strings.Clone(doc.Ref.Key)})
		}
	})
	switch {
	case len(refs) == 0:
		return nil, s.noMatch()
	case matches.Count > 1 && !all:
		return nil, matches.Under(fault.Refuse(SeveralMatches, "nothing was forgotten, because %v matches %d assertions", s, matches.Count)).
			With("count", strconv.Itoa(matches.Count)).Next("name more headers, or add --all to forget every match")
	case d.config.Roots.Get(refs[0]) != nil:
		return nil, fault.Refuse(IsBuiltIn, "%s is built in, and cannot be forgotten", d.config.Roots.Get(refs[0]).Label()).
			With("assertion", refs[0].String()).Next("choose the roots with serve --trust")
	}
	return refs, nil
}

// dependents finds what rests on refs and would stay behind. It reads the whole database, which is fine for something so rare.
func (d *DB) dependents(tx *boltfile.Tx, refs []schema.Ref) wire.ProblemList {
	going := make(map[schema.Ref]bool, len(refs))
	for _, ref := range refs {
		going[ref] = true
	}
	dependents := wire.NewProblemList(limits.Named)
	id := identity(tx)
	for _, ref := range []schema.Ref{id.ModelRef(), id.SerialRef()} {
		if going[ref] {
			dependents.Add(nil, fault.Refuse(StillNeeded, "the device's identity, %v, needs %v", id, ref).
				With("needs", ref.String()).With("role", "identity").Next("give the device another first, with assertd device set --force"))
		}
	}
	for _, reason := range d.enforcedAmong(tx, going) {
		dependents.Add(nil, reason)
	}
	for _, t := range schema.Types() {
		d.eachMatch(tx, Selector{Type: t}, func(doc *schema.Doc) {
			if going[doc.Ref] || d.config.Roots.Get(doc.Ref) != nil {
				return
			}
			for _, need := range trust.Needs(doc) {
				if going[need.Ref] {
					dependents.Add(doc, fault.Refuse(StillNeeded, "it needs %v, as its %s", need.Ref, need.Role.Words()).
						With("needs", need.Ref.String()).With("role", string(need.Role)).With("selector", trust.Selector(doc.Ref)))
				}
			}
		})
	}
	return dependents
}
