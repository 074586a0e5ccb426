package recipe

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// Rescue asks for all that a leaked brand key calls for. Maker.KeyName names the root's key.
type Rescue struct {
	// Given is all the assertions of the brand's file and the models' files.
	Given  []*schema.Doc
	Models []*schema.Doc
	// Leaked is the name or id of the key; if empty, it is the one that signed the first model.
	Leaked string
	// NewKey names the key that takes its place; if empty, one is made.
	NewKey string
	User   User

	BrandOut, StickOut *Output
	// ModelOuts has one file for each of Models.
	ModelOuts []*Output
}

// Rescued is what a rescue has signed.
type Rescued struct{ Revocation, NewKey, User *schema.Doc }

// Rescue revokes the leaked key, certifies another, signs the models and the user with that, and fills
// the outputs. Where the chain already has the revocation, or a key to follow it, that step is left out.
func (m *Maker) Rescue(r Rescue) (*Rescued, error) {
	if err := checkSignatures(r.Given); err != nil {
		return nil, err
	}
	chain := m.chain(r.Given)
	leaked, err := r.leakedKey(chain)
	if err != nil {
		return nil, err
	}
	signer, err := m.replace(r, leaked, chain)
	if err != nil {
		return nil, err
	}
	known := slices.Concat(signer.Chain, r.Given, r.StickOut.Held)
	models := make([]*schema.Doc, len(r.Models))
	for i, old := range r.Models {
		draft := signing.Redraft(old)
		draft.Stamp(m.Now)
		if err = m.revise(draft, old.Ref, slices.Concat(known, r.ModelOuts[i].Held)); err == nil {
			models[i], err = signer.Sign(draft)
		}
		if err != nil {
			return nil, err
		}
		signer.fill(r.ModelOuts[i], models[i])
	}
	user, err := signer.user(r.User, models, known)
	if err != nil {
		return nil, err
	}
	signer.fill(r.BrandOut)
	signer.fillStick(r.StickOut, user, models...)
	return &Rescued{m.newest(leaked.Ref, signer.Chain), signer.AccountKey, user}, nil
}

func (r Rescue) leakedKey(chain []*schema.Doc) (*schema.Doc, error) {
	brand := r.Models[0].Text("brand-id")
	for i, model := range r.Models {
		if model.Text("brand-id") != brand || slices.ContainsFunc(r.Models[:i], func(other *schema.Doc) bool { return other.Ref == model.Ref }) {
			return nil, fault.Refuse(WrongInput, "%s is given twice, or is not of the brand %s", model.Label(), fault.Quote(brand)).Next("give each model of one brand once")
		}
	}
	var (
		leaked *schema.Doc
		valid  []string
		wanted = cmp.Or(r.Leaked, r.Models[0].SignKeyID())
	)
	for _, doc := range chain {
		if doc.Type.Name != "account-key" || doc.Text("account-id") != brand {
			continue
		}
		if doc.Ref.Key == wanted || keyNamed(wanted)(doc) {
			leaked = doc
		}
		if !revoked(doc) {
			valid = append(valid, fault.Quote(doc.Text("name")))
		}
	}
	switch {
	case leaked == nil:
		return nil, fault.Refuse(WrongInput, "the input holds no key %s of %s", fault.Quote(wanted), fault.Quote(brand)).
			Next("give the file that certifies the leaked key as --brand")
	case r.Leaked == "" && !revoked(leaked) && len(valid) > 1:
		return nil, fault.Usage("%s has several keys: %s", fault.Quote(brand), strings.Join(valid, ", ")).Next("say which has leaked with --leaked NAME")
	case leaked.Ref.Key == leaked.SignKeyID():
		return nil, fault.Refuse(WrongInput, "%s is a root, which no assertion can revoke", leaked.Label()).
			Next("make a new brand, and replace the root on each device by hand")
	}
	return leaked, nil
}

// replace returns the signer that follows the leaked key, with the revocation in its chain.
func (m *Maker) replace(r Rescue, leaked *schema.Doc, chain []*schema.Doc) (*Signer, error) {
	brand := leaked.Text("account-id")
	after := *m
	after.KeyName = r.NewKey
	if revoked(leaked) {
		if signer, err := after.Signer(chain, brand); err == nil && !revoked(signer.AccountKey) {
			return signer, nil
		}
	}
	if !slices.ContainsFunc(chain, func(doc *schema.Doc) bool { return doc.Ref == schema.AccountRef(brand) }) {
		return nil, fault.Refuse(WrongInput, "the input lacks the account %s", fault.Quote(brand)).Next("add the account assertion to the file of --brand")
	}
	root, err := m.certifier(leaked)
	if err != nil {
		return nil, err
	}
	if !revoked(leaked) {
		if chain, err = m.revoke(root, leaked, chain); err != nil {
			return nil, err
		}
	}
	key, err := m.successor(r.NewKey, brand, chain)
	if err != nil {
		return nil, err
	}
	if key.Public.ID() == root.Public.ID() {
		return nil, fault.Refuse(WrongInput, "the key %s is the root, which cannot be the brand's key too", fault.Quote(key.Name)).Next("leave out --new-key")
	}
	accountKey, err := m.certify(root, leaked.Authority(), brand, key, brand+"-"+m.Now.UTC().Format("20060102150405"), chain)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(chain, func(doc *schema.Doc) bool {
		return doc.Ref != accountKey.Ref && doc.Text("account-id") == brand && keyNamed(accountKey.Text("name"))(doc)
	}) {
		return nil, fault.Refuse(schema.DuplicateKeyName, "%s already has a key named %s, and a revoked key keeps its name", fault.Quote(brand), fault.Quote(key.Name)).
			Next("give the new key another name")
	}
	if leaked.Headers.Get("constraints").Present() {
		m.Warn("the leaked key had constraints; the new one has none, since it must sign both models and users")
	}
	chain = append(slices.DeleteFunc(chain, func(doc *schema.Doc) bool { return doc.Ref == accountKey.Ref }), accountKey)
	return &Signer{Key: key, AccountKey: accountKey, Chain: belowRoot(chain, accountKey), maker: m}, nil
}

// certifier finds the private key that certified the leaked one.
func (m *Maker) certifier(leaked *schema.Doc) (root *keyring.Key, err error) {
	if m.KeyName != "" {
		root, err = m.Ring.Find(m.KeyName)
	} else {
		root, err = m.Ring.FindID(leaked.SignKeyID())
	}
	switch {
	case err != nil:
	case root != nil && root.Public.ID() != leaked.SignKeyID():
		err = fault.Refuse(WrongInput, "the key %s did not certify the leaked key", fault.Quote(root.Name)).Next("leave out -k, which names the root here")
	case root == nil:
		err = fault.Missing(keyring.NoKey, "you do not have the root key of %s (%s), which certified the leaked key", fault.Quote(leaked.Authority()), leaked.SignKeyID()).
			Next("bring its file back into %s; if the root is a store's, have the store revoke the key and certify another, and put both in the file of --brand", m.Ring.Folder())
	}
	return root, err
}

func (m *Maker) revoke(root *keyring.Key, leaked *schema.Doc, chain []*schema.Doc) ([]*schema.Doc, error) {
	draft := signing.Redraft(leaked)
	draft.Set("until", leaked.Text("since"))
	revocation, err := m.signAs(root, leaked.Authority(), draft, leaked.Ref, chain)
	if err == nil {
		chain[slices.Index(chain, leaked)] = revocation
	}
	return chain, err
}

func (m *Maker) successor(given, brand string, chain []*schema.Doc) (*keyring.Key, error) {
	if given != "" {
		return m.Ring.Find(given)
	}
	if !keyring.ValidName(brand) { // the store's ids have capitals
		brand = "brand"
	}
	name, err := m.freeName(brand, chain)
	if err != nil {
		return nil, err
	}
	key, err := m.generate(name)
	return key, withExistingKeys(err, "--new-key")
}
