package signing

import (
	"bytes"
	"strconv"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// WrongInput means that a file lacks the one request or key that was to be certified or revoked.
const WrongInput fault.Kind = "wrong-signing-input"

const keyID = "public-key-sha3-384"

func (d *Draft) setKey(key *pgp.PublicKey) {
	d.Set(keyID, key.ID())
	d.body = key.Encode()
}

func keyDraft(typeName, account, name string, key *pgp.PublicKey, now time.Time) *Draft {
	d := NewDraft("type", typeName, "account-id", account, "name", name, "since", trust.Date(now))
	d.setKey(key)
	return d
}

// Request drafts the account-key-request with which key asks to become one of the account's.
func Request(account, name string, key *pgp.PublicKey, now time.Time) *Draft {
	return keyDraft("account-key-request", account, name, key, now)
}

// AccountKey drafts the account-key that makes key one of the account's from since. It lacks the authority-id.
func AccountKey(account, name string, key *pgp.PublicKey, since time.Time) *Draft {
	return keyDraft("account-key", account, name, key, since)
}

// Account drafts an account. It lacks the authority-id.
func Account(id string, now time.Time) *Draft {
	d := NewDraft("type", "account", "account-id", id, "display-name", id, "username", id, "validation", "certified")
	d.Stamp(now)
	return d
}

// Root drafts the account and the account-key that make key a root, once it has signed them.
func Root(account, name string, key *pgp.PublicKey, now time.Time) []*Draft {
	owner, accountKey := Account(account, now), AccountKey(account, name, key, now)
	owner.Set("authority-id", account)
	accountKey.Set("authority-id", account)
	return []*Draft{owner, accountKey}
}

// completeKey fills in an account-key whose body is the output of export-key. What snap sign would take stays as it is.
func (d *Draft) completeKey(now time.Time) *fault.Error {
	if bytes.HasPrefix(bytes.TrimSpace(d.body), []byte("type:")) {
		b, err := bundle.Read("", d.body)
		if err == nil {
			err = d.grant(b.Docs)
		}
		if err != nil {
			return invalid("body", "the account-key-request in body cannot be used: %s", fault.From(err).Message)
		}
		return nil
	}
	if d.headers.Get(keyID).Present() {
		return nil
	}
	key, err := pgp.ParsePublicKey(bytes.Join(bytes.Fields(d.body), nil))
	if err != nil {
		return invalid("body", "body cannot be read as a public key: %v", err).Next("give the output of assertd export-key as the body")
	}
	d.setKey(key)
	d.setDefault("since", trust.Date(now))
	return nil
}

// grant takes the key from a request, and of its headers only the four that a requester may choose.
func (d *Draft) grant(docs []*schema.Doc) error {
	request, err := bundle.Only(docs, "account-key-request", WrongInput, "make one with assertd export-key --account ID NAME")
	if err != nil {
		return err
	}
	key, err := request.PublicKey()
	if err == nil {
		err = key.Verify(request.Content(), request.Signature())
	}
	if err != nil {
		return fault.From(err).Next("get the request again from the key's owner")
	}
	for _, name := range []string{"account-id", keyID} {
		if given := d.headers.Get(name); given.Present() && given.Text() != request.Text(name) {
			return invalid(name, "its %s is %s, not %s", name, fault.Quote(request.Text(name)), fault.Quote(given.Text()))
		}
	}
	for _, name := range []string{"account-id", "name", "since", "until"} {
		d.setDefault(name, request.Text(name))
	}
	d.setKey(key)
	return nil
}

// Certify drafts the account-key that the one account-key-request among docs asks for.
func Certify(docs []*schema.Doc, authority string) (*Draft, error) {
	d := NewDraft("type", "account-key", "authority-id", authority)
	return d, d.grant(docs)
}

// Revoke drafts the next revision of an account-key, for signer to sign. It ends at
// until or, if that is zero, where it starts, which revokes all that the key ever signed.
func Revoke(old *schema.Doc, signer *pgp.PublicKey, until time.Time) (*Draft, error) {
	since, end := old.Validity()
	d := Redraft(old)
	d.Set("revision", strconv.FormatInt(old.Revision+1, 10))
	d.Set("until", old.Text("since"))
	switch {
	case old.Ref.Key == old.SignKeyID():
		return nil, fault.Refuse(WrongInput, "%s is a root, which no assertion can replace", old.Label()).Next("take it out of the file that --trust names")
	case old.SignKeyID() == signer.ID():
		if err := signer.Verify(old.Content(), old.Signature()); err != nil {
			return nil, fault.From(err).Next("get the account-key again")
		}
	case until.After(since):
		// The result would vouch for the key until then, on the word of a file that cannot be verified here.
		return nil, fault.Refuse(WrongInput, "another key signed %s, so this one can only revoke it outright", old.Label()).
			With("sign-key-sha3-384", old.SignKeyID()).Next("name that key with -k, or leave out --until")
	}
	if !end.IsZero() && until.After(end) {
		return nil, fault.Refuse(WrongInput, "%s already ends on %s, and --until would extend it", old.Label(), trust.Date(end)).Next("give an earlier time")
	}
	if until.After(since) {
		d.Set("until", trust.Date(until))
	}
	return d, nil
}
