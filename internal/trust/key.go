package trust

import (
	"fmt"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// The ways in which a key does not fit what it signed.
const (
	WrongAuthority   fault.Kind = "wrong-authority"
	KeyNotYetValid   fault.Kind = "key-not-yet-valid"
	KeyExpired       fault.Kind = "key-expired"
	KeyConstrained   fault.Kind = "key-constraints"
	TimestampTooOld  fault.Kind = "timestamp-before-key"
	TimestampTooLate fault.Kind = "timestamp-after-key"
)

// key is an account-key with its dates read.
type key struct {
	*schema.Doc
	since, until time.Time // until is zero if there is none
}

func newKey(doc *schema.Doc) *key {
	since, until := doc.Validity()
	return &key{doc, since, until}
}

func (k *key) endedBy(t time.Time) bool { return !k.until.IsZero() && !t.Before(k.until) }

func (k *key) covers(t time.Time) bool { return !t.Before(k.since) && !k.endedBy(t) }

// neverValid is how a key is revoked outright.
func (k *key) neverValid() bool { return k.endedBy(k.since) }

// endsBefore reports whether k's validity ends earlier than other's.
func (k *key) endsBefore(other *key) bool {
	return !other.neverValid() && (k.neverValid() || !k.until.IsZero() && !other.endedBy(k.until))
}

func isKey(doc *schema.Doc) bool { return doc.Type.Name == "account-key" }

func (k *key) String() string {
	name := k.Text("name")
	if name == "" {
		name = k.Ref.Key
	}
	return fmt.Sprintf("key %s of %s", fault.Quote(name), fault.Quote(k.Text("account-id")))
}

func (k *key) validity() string {
	switch {
	case k.until.IsZero():
		return "valid from " + Date(k.since)
	case k.neverValid():
		return "revoked outright (since and until are both " + Date(k.since) + ")"
	}
	return "valid from " + Date(k.since) + " until " + Date(k.until)
}

func (k *key) refuse(kind fault.Kind, format string, args ...any) *fault.Error {
	err := fault.Refuse(kind, format, args...).With("key", k.Ref.Key).With("key-owner", k.Text("account-id")).With("since", Date(k.since))
	if !k.until.IsZero() {
		return err.With("until", Date(k.until))
	}
	return err
}

// MaySign reports why accountKey cannot be doc's signing key at this time. It does not look at the signature.
func MaySign(accountKey, doc *schema.Doc, clock Clock) error {
	k := newKey(accountKey)
	if err := k.checkClock(clock); err != nil {
		return err
	}
	if err := k.checkFit(doc); err != nil {
		return err
	}
	return nil
}

func (k *key) checkClock(clock Clock) *fault.Error {
	now := Date(clock.Now())
	signAgain := "ask " + fault.Quote(k.Text("account-id")) + " to sign it again with a current key"
	switch {
	case k.neverValid():
		return k.refuse(KeyExpired, "its signing %v is %s, so it counts as expired at any time", k, k.validity()).
			With("now", now).Next("%s", signAgain)
	case k.endedBy(clock.Now()) && clock.Behind():
		return k.refuse(KeyExpired, "its signing %v expired on %s; the clock says %s, but the time is known to be %s or later", k, Date(k.until), Date(clock.System), now).
			With("now", Date(clock.System)).With("floor", now).Next("%s", signAgain)
	case k.endedBy(clock.Now()):
		return k.refuse(KeyExpired, "its signing %v expired on %s, and the clock says %s", k, Date(k.until), now).
			With("now", now).Next("if the clock is ahead, correct it; otherwise %s", signAgain)
	case !clock.Behind() && clock.System.Before(k.since):
		return k.refuse(KeyNotYetValid, "its signing %v is not yet valid: it starts on %s, and the clock says %s", k, Date(k.since), now).
			With("now", now).Next("if the clock is behind, correct it; otherwise try again after %s", Date(k.since))
	}
	return nil
}

// checkFit holds the rules that do not depend on the clock.
func (k *key) checkFit(doc *schema.Doc) *fault.Error {
	if err := k.checkOwner(doc); err != nil {
		return err
	}
	if err := k.checkConstraints(doc); err != nil {
		return err
	}
	return k.checkTimestamp(doc)
}

func (k *key) checkOwner(doc *schema.Doc) *fault.Error {
	if owner := k.Text("account-id"); owner != doc.Authority() {
		return k.refuse(WrongAuthority, "its authority-id is %s, but it is signed with %v", fault.Quote(doc.Authority()), k).
			With("authority-id", doc.Authority()).
			Next("sign it with a key of %s, or set authority-id to %s", fault.Quote(doc.Authority()), fault.Quote(owner))
	}
	return nil
}

// checkConstraints runs the key's own patterns, so call it only for a key whose chain has verified.
func (k *key) checkConstraints(doc *schema.Doc) *fault.Error {
	if !k.MaySign(doc) {
		return k.refuse(KeyConstrained, "its signing %v has constraints, and none of them allows this %s", k, doc.Type.Name).
			Next("sign it with another key; assertd known account-key public-key-sha3-384=%s shows the constraints", k.Ref.Key)
	}
	return nil
}

func (k *key) checkTimestamp(doc *schema.Doc) *fault.Error {
	if !doc.Type.Timestamped {
		return nil
	}
	switch at, _ := doc.Time("timestamp"); {
	case at.Before(k.since):
		return k.refuse(TimestampTooOld, "its timestamp %s is older than its signing %v, which is %s", Date(at), k, k.validity()).
			With("timestamp", Date(at)).
			Next("sign it again with a timestamp of %s or later (assertd sign --update-timestamp)", Date(k.since))
	case k.endedBy(at):
		return k.refuse(TimestampTooLate, "its timestamp %s is past the end of its signing %v, which is %s", Date(at), k, k.validity()).
			With("timestamp", Date(at)).
			Next("sign it again with the true time (assertd sign --update-timestamp) and a current key")
	}
	return nil
}

// signedAt is when doc counts as signed: its timestamp if that was held against the key, else when it was stored.
func signedAt(doc *schema.Doc, stored time.Time) time.Time {
	if at, ok := doc.Time("timestamp"); ok && doc.Type.Timestamped {
		return at
	}
	return stored
}
