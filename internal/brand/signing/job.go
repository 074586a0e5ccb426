package signing

import (
	"context"
	"time"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Job is one run of assertd sign: a key, and what is known of it.
type Job struct {
	key   *keyring.Key
	known *Known
	warn  func(format string, args ...any)
	// accountKey certifies key. It is nil if it is not known.
	accountKey *schema.Doc
}

// NewJob looks for the key's account-key.
func NewJob(ctx context.Context, key *keyring.Key, known *Known, warn func(format string, args ...any)) *Job {
	return &Job{key, known, warn, known.newest(ctx, schema.KeyRef(key.Public.ID()))}
}

// Certify drafts the account-key that the one account-key-request in input asks for. It ends at until, unless that is zero.
func (j *Job) Certify(input []*schema.Doc, until time.Time) (*Draft, error) {
	if j.accountKey == nil {
		return nil, j.noAccountKey("--certify cannot tell the authority-id")
	}
	draft, err := Certify(input, j.accountKey.Text("account-id"))
	if err == nil && !until.IsZero() {
		draft.Set("until", trust.Date(until))
	}
	return draft, err
}

// Revoke drafts the revocation of the one account-key in input.
func (j *Job) Revoke(ctx context.Context, input []*schema.Doc, until time.Time) (*Draft, error) {
	old, err := bundle.Only(input, "account-key", WrongInput, "get it with assertd known account-key account-id=ID name=NAME")
	if err != nil {
		return nil, err
	}
	// Built on a stale file, the revocation would not outrank what devices have.
	if newest := j.known.newest(ctx, old.Ref); newest != nil && newest.Revision > old.Revision {
		old = newest
	}
	return Revoke(old, j.key.Public, until)
}

// Sign checks the draft and signs it. With withChain, the key's chain follows the assertion.
func (j *Job) Sign(ctx context.Context, draft *Draft, now time.Time, withChain bool) ([]*schema.Doc, error) {
	unsigned, err := draft.Prepare(j.key.Public, now)
	if err != nil {
		return nil, err
	}
	var chain []*schema.Doc
	if withChain {
		if chain, err = j.chain(ctx); err != nil {
			return nil, err
		}
	}
	if err := j.checkKey(unsigned, now); err != nil {
		return nil, err
	}
	unsigned.compare(j.known.Held(ctx, unsigned.doc.Ref))
	doc, err := unsigned.WarnAndSign(j.key, j.warn)
	if err != nil {
		return nil, err
	}
	return append([]*schema.Doc{doc}, chain...), nil
}

func (j *Job) noAccountKey(consequence string) *fault.Error {
	return j.known.missing(consequence, "the account-key of "+fault.Quote(j.key.Name))
}

func (j *Job) chain(ctx context.Context) ([]*schema.Doc, error) {
	const consequence = "--chain cannot be printed"
	if j.accountKey == nil {
		return nil, j.noAccountKey(consequence)
	}
	owner := j.accountKey.Text("account-id")
	account := j.known.newest(ctx, schema.AccountRef(owner))
	if account == nil {
		return nil, j.known.missing(consequence, "the account "+fault.Quote(owner))
	}
	return ExtendChain([]*schema.Doc{j.accountKey, account}, func(ref schema.Ref) *schema.Doc { return j.known.newest(ctx, ref) }), nil
}

func (j *Job) checkKey(unsigned *Unsigned, now time.Time) error {
	switch {
	case unsigned.doc.Type.NoAuthority: // devices look for no account-key
		return nil
	case j.accountKey != nil:
		return unsigned.CheckKey(j.accountKey, now)
	}
	unchecked := j.noAccountKey("the key could not be checked")
	if len(j.known.Given) > 0 { // a check was asked for, and most likely -k is wrong
		return unchecked
	}
	j.warn("%s; --with FILE can give it", unchecked.Message)
	return nil
}

// WarnAndSign gives the warnings first, so that the passphrase prompt is a chance to stop.
func (u *Unsigned) WarnAndSign(key *keyring.Key, warn func(format string, args ...any)) (*schema.Doc, error) {
	for _, warning := range u.Warnings {
		warn("%s", warning)
	}
	return u.Sign(key.Sign)
}
