package recipe

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Signer is a private key, with the assertions that certify it.
type Signer struct {
	Key        *keyring.Key
	AccountKey *schema.Doc
	// Chain is the accounts and keys that were given, revocations included, without the root.
	Chain []*schema.Doc

	maker *Maker
	// candidates are the keys that might sign, AccountKey among them.
	candidates []*schema.Doc
}

// Account returns the id of the account that signs.
func (s *Signer) Account() string { return s.AccountKey.Text("account-id") }

// Signer finds the private key of an account-key among given. An account, unless empty,
// narrows the choice to its keys. Of several keys, the newest that has not ended signs.
func (m *Maker) Signer(given []*schema.Doc, account string) (*Signer, error) {
	if err := checkSignatures(given); err != nil {
		return nil, err
	}
	chain := m.chain(given)
	candidates := m.candidates(chain, account)
	if len(candidates) == 0 {
		return nil, fault.Refuse(WrongInput, "the input holds no account-key%s", of(account)).
			Next("give a file that assertd new wrote, or one with your account and account-key as the store signed them")
	}
	s := &Signer{maker: m, candidates: candidates}
	var err error
	if s.Key, s.AccountKey, err = m.pick(candidates); err != nil {
		return nil, err
	}
	s.Chain = belowRoot(chain, s.AccountKey)
	if s.AccountKey.SignKeyID() == s.AccountKey.Ref.Key && m.KeyName == "" {
		m.Warn("%s is a root key, which should be offline; a brand's own key is in the file NAME.brand", fault.Quote(s.Key.Name))
	}
	if !slices.ContainsFunc(chain, func(doc *schema.Doc) bool { return doc.Ref == schema.AccountRef(s.Account()) }) {
		return nil, fault.Refuse(WrongInput, "the input holds a key of %s, but not the account itself, which devices need too", fault.Quote(s.Account())).
			Next("add the account assertion to the file")
	}
	return s, nil
}

func of(account string) string {
	if account == "" {
		return ""
	}
	return " of " + fault.Quote(account)
}

// checkSignatures catches a file that was edited. The root is not at hand, so this proves no trust.
func checkSignatures(docs []*schema.Doc) error {
	keys := map[string]*schema.Doc{}
	for _, doc := range docs {
		if doc.Type.Name == "account-key" {
			keys[doc.Ref.Key] = doc
		}
	}
	for _, doc := range docs {
		signature, err := pgp.ParseSignature(doc.Signature())
		fits := err == nil && signature.Fits(doc.Content())
		if signer := keys[doc.SignKeyID()]; fits && signer != nil {
			key, err := signer.PublicKey()
			fits = err == nil && key.Verify(doc.Content(), doc.Signature()) == nil
		}
		if !fits {
			return fault.Refuse(WrongInput, "%s differs from what was signed", doc.Label()).Next("get the file again; an edit breaks the signature")
		}
	}
	return nil
}

// chain returns each account and key among given once, in its newest revision.
func (m *Maker) chain(given []*schema.Doc) (chain []*schema.Doc) {
	seen := map[schema.Ref]bool{}
	for _, doc := range given {
		if name := doc.Type.Name; (name == "account" || name == "account-key") && !seen[doc.Ref] {
			seen[doc.Ref] = true
			chain = append(chain, m.newest(doc.Ref, given))
		}
	}
	return chain
}

// candidates returns the account's keys, the best first. Keys that certify others come last.
func (m *Maker) candidates(chain []*schema.Doc, account string) (keys []*schema.Doc) {
	certifies := map[string]bool{}
	for _, doc := range chain {
		certifies[doc.SignKeyID()] = true
		if doc.Type.Name == "account-key" && (account == "" || doc.Text("account-id") == account) {
			keys = append(keys, doc)
		}
	}
	// A root on the same machine must not step in for a brand key that is missing or revoked.
	if leaves := slices.DeleteFunc(slices.Clone(keys), func(key *schema.Doc) bool { return certifies[key.Ref.Key] }); len(leaves) > 0 && m.KeyName == "" {
		keys = leaves
	}
	ended := func(key *schema.Doc) int {
		if _, until := key.Validity(); revoked(key) || !until.IsZero() && !until.After(m.Now) {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(keys, func(a, b *schema.Doc) int {
		sinceA, _ := a.Validity()
		sinceB, _ := b.Validity()
		return cmp.Or(ended(a)-ended(b), sinceB.Compare(sinceA))
	})
	return keys
}

func (m *Maker) pick(candidates []*schema.Doc) (key *keyring.Key, accountKey *schema.Doc, err error) {
	var ids, names []string
	for _, doc := range candidates {
		ids, names = append(ids, doc.Ref.Key), append(names, fault.Quote(doc.Text("name"))+" ("+doc.Ref.Key+")")
	}
	if m.KeyName != "" {
		key, err = m.Ring.Find(m.KeyName)
	} else {
		key, err = m.Ring.FindID(ids...)
	}
	switch {
	case err != nil:
		return nil, nil, err
	case key == nil:
		return nil, nil, fault.Missing(keyring.NoKey, "you do not have the private key of %s", strings.Join(names, " or ")).
			Next("assertd keys lists your keys; copy the key file into the key folder, or name its folder with ASSERTD_KEY_DIR")
	case !slices.Contains(ids, key.Public.ID()):
		return nil, nil, fault.Refuse(WrongInput, "the input does not certify the key %s, but %s", fault.Quote(key.Name), strings.Join(names, " and ")).
			Next("leave out -k, or give the file that certifies that key")
	}
	return key, candidates[slices.Index(ids, key.Public.ID())], nil
}

// belowRoot leaves out what a root says of itself, unless the root is the one to sign.
func belowRoot(chain []*schema.Doc, signer *schema.Doc) []*schema.Doc {
	root := map[schema.Ref]bool{}
	for _, doc := range chain {
		if doc.Ref == schema.KeyRef(doc.SignKeyID()) && doc != signer {
			root[doc.Ref] = true
			root[schema.AccountRef(doc.Text("account-id"))] = doc.Text("account-id") != signer.Text("account-id")
		}
	}
	return slices.DeleteFunc(slices.Clone(chain), func(doc *schema.Doc) bool { return root[doc.Ref] })
}

// Sign sets the draft's authority-id and format, refuses what a device would, and signs.
func (s *Signer) Sign(draft *signing.Draft) (*schema.Doc, error) {
	draft.Set("authority-id", s.Account())
	doc, err := s.maker.sign(draft, s.Key, s.AccountKey)
	if fault.Is(err, trust.KeyConstrained) && s.maker.KeyName == "" && s.turnToNext() {
		return s.Sign(draft)
	}
	return doc, err
}

// turnToNext takes the account's next key, for a brand that has one for each purpose.
func (s *Signer) turnToNext() bool {
	s.candidates = slices.DeleteFunc(s.candidates, func(key *schema.Doc) bool {
		return key == s.AccountKey || key.Text("account-id") != s.Account() || revoked(key)
	})
	key, accountKey, err := s.maker.pick(s.candidates)
	if err == nil {
		s.Key, s.AccountKey = key, accountKey
	}
	return err == nil
}

// sign does not check the key if accountKey is nil.
func (m *Maker) sign(draft *signing.Draft, key *keyring.Key, accountKey *schema.Doc) (*schema.Doc, error) {
	draft.SetFormat()
	unsigned, err := draft.Prepare(key.Public, m.Now)
	if err == nil && accountKey != nil {
		err = unsigned.CheckKey(accountKey, m.Now)
	}
	if err != nil {
		if e := fault.From(err); e.Kind == schema.InvalidHeader {
			e.Hint = "correct the option that gives it"
		} else if e.Kind == trust.KeyExpired {
			e.Hint = "give a file that certifies a current key, such as those that assertd new rescue writes"
		}
		return nil, err
	}
	return unsigned.WarnAndSign(key, m.Warn)
}

// fill gives out docs, and then the chain.
func (s *Signer) fill(out *Output, docs ...*schema.Doc) { out.Fill(slices.Concat(docs, s.Chain)...) }
