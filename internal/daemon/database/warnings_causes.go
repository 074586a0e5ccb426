package database

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// causes reads the keys, the settings and the enforced sets. It reads all else only after a key has changed.
func (d *DB) causes(tx *boltfile.Tx, last keySearch, installed InstalledSnaps) ([]Warning, keySearch) {
	v := d.view(tx)
	keys := v.Find("account-key", nil)
	search := last.renew(tx, v, keys)
	return slices.Concat(
		revokedKeyWarnings(v, search), loginWarnings(d.users(tx)), clockWarnings(v.Clock),
		expiringKeyWarnings(v, keys), enforcedSetWarnings(v, d.tracking(tx), installed),
	), search
}

// keySearch is the result of looking through the whole database for what revoked keys affect.
type keySearch struct {
	// Digest is of the keys that could revoke anything. While they stay, nothing that they revoke can be added.
	Digest string `json:"digest,omitempty"`
	// Witnesses has, by key id, one stored assertion that the key revokes.
	Witnesses map[string]witness `json:"witnesses,omitempty"`
}

type witness struct {
	Type string `json:"type"`
	Key  string `json:"key"`
}

func (s keySearch) renew(tx *boltfile.Tx, v *trust.View, keys []*schema.Doc) keySearch {
	suspects, digest := map[string]bool{}, sha256.New()
	for _, key := range keys {
		if key.Revision > 0 || key.Text("until") != "" {
			suspects[key.Ref.Key] = true
			digest.Write(key.Bytes())
		}
	}
	if len(suspects) == 0 {
		return keySearch{}
	}
	fresh := keySearch{Digest: fmt.Sprintf("%x", digest.Sum(nil))}
	if fresh.Digest == s.Digest && s.holds(v) {
		return s
	}
	tx.Check(func(r boltfile.Record) {
		if key := revokedBy(v, r.Doc); suspects[key] {
			if fresh.Witnesses == nil {
				fresh.Witnesses = map[string]witness{}
			}
			fresh.Witnesses[key] = witness{r.Doc.Ref.Type, r.Doc.Ref.Key}
		}
	})
	return fresh
}

func (s keySearch) holds(v *trust.View) bool {
	for key, w := range s.Witnesses {
		if doc := v.Get(schema.Ref{Type: w.Type, Key: w.Key}); doc == nil || revokedBy(v, doc) != key {
			return false
		}
	}
	return true
}

func revokedBy(v *trust.View, doc *schema.Doc) string {
	if s := v.Standing(doc); s.Status == trust.Revoked {
		return s.Key
	}
	return ""
}

// revokedKeyWarnings neither names nor counts what is affected, which may be system-users.
func revokedKeyWarnings(v *trust.View, search keySearch) (all []Warning) {
	for _, id := range slices.Sorted(maps.Keys(search.Witnesses)) {
		if key := v.Get(schema.KeyRef(id)); key != nil {
			all = append(all, Warning{ID: fmt.Sprintf("revoked/%s/%d", id, key.Revision), Message: sentences(
				fmt.Sprintf("the key %s of %s (%s) is revoked, and stored assertions that rest on it no longer count",
					fault.Quote(key.Text("name")), fault.Quote(key.Text("account-id")), id),
				"list them with sudo assertd audit, then add revisions signed with a valid key, or forget them")})
		}
	}
	return all
}

func expiringKeyWarnings(v *trust.View, keys []*schema.Doc) (all []Warning) {
	for _, key := range keys {
		if notice := trust.ExpiryNotice(key, v.Clock); notice != nil && notice.Kind == trust.KeyExpiring && v.Standing(key).Stands() {
			all = append(all, Warning{ID: "expiring/" + key.Ref.Key + "/" + key.Text("until"),
				Message: sentences("the "+notice.Message, "have its owner renew it, or change to another key, and add that with assertd ack")})
		}
	}
	return all
}

// loginWarnings tells non-admins only the record's number: a reason can quote the name or the email.
func loginWarnings(users []wire.User) (all []Warning) {
	for _, u := range users {
		id, state, reason := "locked", "is locked", u.LockedFor
		if !u.Locked {
			if u.Access != policy.Withdrawn {
				continue
			}
			id, state, reason = "withdrawn", "has lost its grant, but is not locked yet", u.Remark
		}
		const next = "see sudo assertd users"
		all = append(all, Warning{
			ID:      fmt.Sprintf("%s/%d", id, u.ID),
			Message: sentences(strings.TrimSuffix(fmt.Sprintf("the account %s %s: %s", fault.Quote(u.Username), state, reason), ": "), next),
			Public:  sentences(fmt.Sprintf("the account of user record %d %s", u.ID, state), next),
		})
	}
	return all
}

func clockWarnings(c trust.Clock) []Warning {
	if !c.Behind() {
		return nil
	}
	return []Warning{{ID: "clock", Message: sentences(
		"the system clock is behind "+trust.Date(c.Floor)+", the floor: a date known to have passed, which assertd uses in its place",
		"set the clock; if it is right, run sudo assertd clock reset")}}
}

func enforcedSetWarnings(v *trust.View, rows policy.Tracking, installed InstalledSnaps) (all []Warning) {
	if e := installed.Err; e != nil {
		const unreadable = "the list of installed snaps cannot be read, so no validation set can be checked"
		return []Warning{{ID: "installed", Message: sentences(unreadable+": "+e.File+": "+e.Message, e.Hint), Public: sentences(unreadable, "ask again with sudo to see why")}}
	}
	for _, r := range rows.Reports(v, installed.Snaps) {
		if r.Mode != policy.Enforce {
			continue
		}
		warn := func(problem string) {
			// Another finding is news, even if the last was acknowledged.
			all = append(all, Warning{ID: fmt.Sprintf("set/%v/%.8x", r.InUse(), sha256.Sum256([]byte(problem))),
				Message: sentences(fmt.Sprintf("the enforced validation set %v %s", r.InUse(), problem), "see sudo assertd validate --tracked")})
		}
		switch {
		case len(r.Findings) > 0:
			warn("is not met: " + spellOut(r.Findings))
		case !r.Valid:
			warn("is not valid: " + r.Message)
		}
		if len(r.Conflicts) > 0 {
			warn("is in conflict with another: " + spellOut(r.Conflicts))
		}
		if r.HeldFrom != 0 {
			warn(fmt.Sprintf("cannot move to sequence %d, which is in conflict with another enforced set", r.HeldFrom))
		}
	}
	return all
}

func spellOut(findings []policy.SetFinding) string {
	var parts []string
	for _, f := range findings[:min(len(findings), limits.WarningFindings)] {
		parts = append(parts, f.Message)
	}
	if more := len(findings) - len(parts); more > 0 {
		parts = append(parts, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(parts, "; ")
}
