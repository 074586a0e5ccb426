package database

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

const (
	grantPrefix = "grant/"
	barsSetting = "barred-users"
)

// Reviews judges the grant of every record, from data that has been checked.
func (d *DB) Reviews(ctx context.Context) ([]wire.Review, error) {
	if err := d.Checked(ctx); err != nil {
		return nil, err
	}
	reviews := []wire.Review{}
	err := d.file.View(func(tx *boltfile.Tx) error {
		reviews = append(reviews, d.reviews(tx)...)
		return nil
	})
	return reviews, err
}

func (d *DB) reviews(tx *boltfile.Tx) (reviews []wire.Review) {
	users := readUsers(tx).Users
	if len(users) == 0 {
		return nil
	}
	rules := d.userRules(tx)
	for _, u := range users {
		grant, _ := d.grantOf(tx, u)
		doc := grant.Doc()
		if doc != nil {
			// Adding the same bytes again may have mended their time of storing.
			if stored, at := tx.Get(doc.Ref); stored != nil && slices.Equal(stored.Content(), doc.Content()) {
				grant.Stored = at
			}
		}
		verdict := rules.Review(policy.Grant{Doc: doc, Stored: grant.Stored, Model: grant.Model}, u.Email, u.Username)
		u.Access, u.Remark = verdict.Access, verdict.Remark
		if clock := rules.View.Clock; !u.Expiration.IsZero() {
			u.Expired, u.Overdue = !clock.Now().Before(u.Expiration), !clock.System.Before(u.Expiration)
		}
		r := wire.Review{Login: wire.Login{User: u, Grant: grant}, Witness: verdict.Witness}
		r.Unlock = u.Locked && u.Access == policy.InForce && !u.Expired && !verdict.Superseded && rules.Remembers(u.LockedBy)
		if verdict.Successor != nil && rules.Remembers(u.LockedBy) {
			r.Successor = storedGrant(tx, u.Email)
		}
		reviews = append(reviews, r)
	}
	return reviews
}

// newlyWithdrawn runs change, and returns the open accounts whose grant it takes away.
func (d *DB) newlyWithdrawn(tx *boltfile.Tx, change func()) []wire.User {
	before := d.users(tx)
	change()
	var withdrawn []wire.User
	for i, u := range d.users(tx) {
		if u.Access == policy.Withdrawn && before[i].Access != policy.Withdrawn && !u.Locked {
			withdrawn = append(withdrawn, u)
		}
	}
	return withdrawn
}

func storedGrant(tx *boltfile.Tx, email string) wire.Grant {
	id := identity(tx)
	doc, stored := tx.Get(schema.NewRef("system-user", id.Brand, email))
	if doc == nil {
		return wire.Grant{}
	}
	return wire.Grant{Text: doc.Bytes(), Stored: stored, Model: id.Model}
}

func setGrant(tx *boltfile.Tx, username string, g wire.Grant) {
	boltfile.Set(tx, grantPrefix+username, g)
}

// grantOf returns a record's grant, and whether that is written down. Format 1 kept none.
func (d *DB) grantOf(tx *boltfile.Tx, u wire.User) (g wire.Grant, pinned bool) {
	if g, pinned = boltfile.Setting[wire.Grant](tx, grantPrefix+u.Username); pinned {
		return g, true
	}
	return d.likelyGrant(tx, u), false
}

// likelyGrant takes the stored system-user for the grant, unless it is for another name or from a stranger.
func (d *DB) likelyGrant(tx *boltfile.Tx, u wire.User) wire.Grant {
	g := storedGrant(tx, u.Email)
	doc, model := g.Doc(), d.view(tx).Get(identity(tx).ModelRef())
	if doc == nil || model == nil || len(g.Text) > limits.Grant || doc.Text("username") != u.Username || !model.Delegates("system-user-authority", doc.Authority()) {
		return wire.Grant{}
	}
	return g
}

// pinGrants writes down the grants that format 1 did not keep. Call it before an assertion is replaced or forgotten.
func (d *DB) pinGrants(tx *boltfile.Tx) {
	for _, u := range readUsers(tx).Users {
		if g, pinned := d.grantOf(tx, u); !pinned {
			setGrant(tx, u.Username, g)
		}
	}
}

// KeepLogin writes the record of an account that exists, in place of any with its name.
// It returns the record as it was, which is zero if there was none, and as it is.
func (d *DB) KeepLogin(l wire.Login) (was, now wire.User, err error) {
	if e := policy.CheckUsername(l.User.Username); e != nil || l.User.UID <= 0 || len(l.Grant.Text) > 0 && l.Grant.Doc() == nil {
		return was, now, fault.Usage(`a login needs a valid "username" and a "uid" above 0, and its grant must be a system-user`)
	}
	now = l.User.Recorded()
	err = d.file.Update(func(tx *boltfile.Tx) error {
		records := readUsers(tx)
		if i := slices.IndexFunc(records.Users, func(u wire.User) bool { return u.Username == now.Username }); i >= 0 {
			was, now.ID = records.Users[i], records.Users[i].ID
			records.Users[i] = now
		} else {
			records.LastID = max(records.LastID+1, now.ID)
			now.ID = records.LastID
			records.Users = append(records.Users, now)
			if len(l.Grant.Text) == 0 {
				l.Grant = d.likelyGrant(tx, now)
			}
		}
		boltfile.Set(tx, usersSetting, records)
		setGrant(tx, now.Username, l.Grant)
		return nil
	})
	return was, now, err
}

func readBars(tx *boltfile.Tx) map[string][]trust.PastRevision {
	bars, _ := boltfile.Setting[map[string][]trust.PastRevision](tx, barsSetting)
	return bars
}

// BarUser keeps the revision behind a record, and lower ones, from making an account again.
func (d *DB) BarUser(id int) error {
	var unknown error
	err := d.changeUser(id, func(tx *boltfile.Tx, users []wire.User, i int) []wire.User {
		g, _ := d.grantOf(tx, users[i])
		if g.Doc() == nil {
			g = storedGrant(tx, users[i].Email)
		}
		doc := g.Doc()
		if doc == nil {
			unknown = fault.Refuse(wire.NoSystemUser, "no system-user is known for %s, so there is no revision to bar", fault.Quote(users[i].Email)).
				Next("add it with assertd ack, or leave out --bar")
			return users
		}
		bars := map[string][]trust.PastRevision{}
		maps.Copy(bars, readBars(tx))
		bars[doc.Ref.Key] = trust.Remember(bars[doc.Ref.Key], nil, doc, g.Stored)
		boltfile.Set(tx, barsSetting, bars)
		return users
	})
	return cmp.Or(err, unknown)
}
