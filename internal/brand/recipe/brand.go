package recipe

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Brand asks for a brand under a root of its own.
type Brand struct {
	Name string
	// RootKey names a key to use as the root; if empty, one is made. Maker.KeyName does the same for the brand's key.
	RootKey string
	// Again allows new keys beside those of an earlier brand of this name.
	Again bool
}

// Check refuses a name that cannot serve. Call it before the name becomes part of a path.
func (b Brand) Check() error {
	if !header.AccountID.Valid(b.Name) || !header.KeyName.Valid(b.Name) || len(b.Name) > longestID {
		return fault.Usage("%s is not a brand's name (2 to %d lower-case letters, digits and single inner dashes, with at least one letter)", fault.Quote(b.Name), longestID).
			Next("use a name such as acme")
	}
	builtIn, err := trust.NewRoots(true, nil)
	if err == nil && (builtIn.Get(schema.AccountRef(b.Name)) != nil || b.Name == b.rootAccount()) {
		err = fault.Usage("the name %s is taken by a root", fault.Quote(b.Name)).Next("use another")
	}
	return err
}

const longestID = 28

// rootAccount is not the brand's own, or a thief with the brand's key could certify keys too.
func (b Brand) rootAccount() string {
	const suffix = "-root"
	return strings.TrimRight(b.Name[:min(len(b.Name), longestID-len(suffix))], "-") + suffix
}

// Brand fills root with a self-signed account and key, and chain with the brand's, which the root signs. It returns the root's key.
func (m *Maker) Brand(b Brand, root, chain *Output) (*keyring.Key, error) {
	rootKey, brandKey, err := m.brandKeys(b)
	if err != nil {
		return nil, err
	}
	authority, known := b.rootAccount(), slices.Concat(root.Held, chain.Held)
	for _, part := range []struct {
		account string
		key     *keyring.Key
		out     *Output
	}{{authority, rootKey, root}, {b.Name, brandKey, chain}} {
		account, err := m.signAs(rootKey, authority, signing.Account(part.account, m.Now), schema.AccountRef(part.account), known)
		if err != nil {
			return nil, err
		}
		accountKey, err := m.certify(rootKey, authority, part.account, part.key, part.account, known)
		if err != nil {
			return nil, err
		}
		part.out.Fill(account, accountKey)
	}
	return rootKey, nil
}

// brandKeys settles both names before it asks for a passphrase, or spends time on a key.
func (m *Maker) brandKeys(b Brand) (root, brand *keyring.Key, err error) {
	given, names := [2]string{b.RootKey, m.KeyName}, [2]string{b.rootAccount(), b.Name}
	var keys [2]*keyring.Key
	for i, usual := range names {
		if given[i] != "" {
			keys[i], err = m.Ring.Find(given[i])
		} else if names[i], err = m.freeName(usual, nil); err == nil && names[i] != usual && !b.Again {
			err = fault.Refuse(keyring.KeyExists, "a key named %s already exists", fault.Quote(usual)).With("name", usual).
				Next("use the files that were written with it; or --force makes another brand of this name, with new keys that no device trusts yet")
		}
		if err != nil {
			return nil, nil, err
		}
	}
	for i := range keys {
		if keys[i] == nil {
			if keys[i], err = m.generate(names[i]); err != nil {
				return nil, nil, withExistingKeys(err, "--root-key and -k")
			}
		}
	}
	if keys[0].Public.ID() == keys[1].Public.ID() {
		return nil, nil, fault.Usage("the root and the brand need different keys, or a leak of the brand's could not be mended").Next("leave out -k or --root-key")
	}
	return keys[0], keys[1], nil
}

func withExistingKeys(err error, flags string) error {
	if fault.Is(err, keyring.ForeignKey) {
		return fault.From(err).Next("make keys with the manager's own tools, and name them with %s", flags)
	}
	return err
}
