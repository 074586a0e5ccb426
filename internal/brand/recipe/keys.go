package recipe

import (
	"slices"
	"strconv"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// generate makes a key, which Write saves.
func (m *Maker) generate(name string) (*keyring.Key, error) {
	fresh, err := m.Ring.Generate(name, func() ([]byte, error) { return m.NewPassphrase(name) })
	if err != nil {
		return nil, err
	}
	m.fresh = append(m.fresh, fresh)
	return fresh.Key, nil
}

// freeName returns the first of stem, stem-2, stem-3... that names no private key, and no key among known.
func (m *Maker) freeName(stem string, known []*schema.Doc) (string, error) {
	for n, name := 2, stem; ; n, name = n+1, stem+"-"+strconv.Itoa(n) {
		switch _, err := m.Ring.Find(name); {
		case err != nil && !fault.Is(err, keyring.NoKey):
			return "", err
		case err != nil && !slices.ContainsFunc(known, keyNamed(name)):
			return name, nil
		}
	}
}

func keyNamed(name string) func(*schema.Doc) bool {
	return func(doc *schema.Doc) bool { return doc.Type.Name == "account-key" && doc.Text("name") == name }
}

// certify signs, as authority, the account-key of key. It is named as the key is, or else fallback.
func (m *Maker) certify(root *keyring.Key, authority, account string, key *keyring.Key, fallback string, known []*schema.Doc) (*schema.Doc, error) {
	ref, name := schema.KeyRef(key.Public.ID()), key.Name
	if !keyring.ValidName(name) { // a GnuPG user id, or a module's label
		name = fallback
	}
	draft := signing.AccountKey(account, name, key.Public, m.start())
	if old := m.newest(ref, known); revoked(old) {
		return nil, fault.Refuse(WrongInput, "the key %s has been revoked, and this would make it valid again", fault.Quote(key.Name)).Next("use a new key")
	} else if old != nil {
		draft.Set("since", old.Text("since")) // a later start would revoke what it has signed
	}
	return m.signAs(root, authority, draft, ref, known)
}

// signAs signs with a root, whose own account-key need not be at hand.
func (m *Maker) signAs(root *keyring.Key, authority string, draft *signing.Draft, ref schema.Ref, known []*schema.Doc) (*schema.Doc, error) {
	draft.Set("authority-id", authority)
	if err := m.revise(draft, ref, known); err != nil {
		return nil, err
	}
	return m.sign(draft, root, nil)
}

// NewKeys returns the keys that the recipes have made.
func (m *Maker) NewKeys() []*keyring.UnsavedKey { return m.fresh }

// Write saves the new keys, and then the files that certify them: all or none.
func (m *Maker) Write(outputs ...*Output) (err error) {
	for _, key := range m.fresh {
		if err = key.Save(); err != nil {
			return err
		}
		defer func() {
			if err != nil {
				_ = key.Discard() // the failure that led here is the one to report
			}
		}()
	}
	return Write(outputs...)
}
