// Package keyring finds private keys and signs with them, wherever they are: in assertd's key
// files, in snap's GnuPG home or behind an external key manager. Only commands use it; the daemon
// never sees a private key. Start with Ring.
package keyring

import (
	"crypto"
	"strconv"
	"strings"
	"unicode"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/limits"
)

// The ways in which keys fail.
const (
	NoKey           fault.Kind = "key-not-found"
	KeyExists       fault.Kind = "key-exists"
	UnusableKey     fault.Kind = "unusable-key"
	WrongPassphrase fault.Kind = "wrong-passphrase"
	// ForeignKey means that another program has to create or delete the key.
	ForeignKey fault.Kind = "key-managed-elsewhere"
	// Failed means that the key folder, gpg or the key manager failed.
	Failed fault.Kind = "keyring-failed"
)

// Source is where a key is kept.
type Source string

// The sources.
const (
	File     Source = "file"
	GnuPG    Source = "gnupg"
	External Source = "external"
)

// Key is a private key, which stays locked until it signs.
type Key struct {
	Name   string
	Source Source
	Public *pgp.PublicKey

	sign func(content []byte) ([]byte, error)
}

// Sign returns the signature of content as an assertion carries it, after verifying it.
func (k *Key) Sign(content []byte) ([]byte, error) {
	if bits := k.Public.Bits(); bits < limits.SigningKeyBits {
		return nil, fault.Refuse(pgp.WeakCrypto, "the key %s has %d bits, and signing needs at least %d", fault.Quote(k.Name), bits, limits.SigningKeyBits).
			With("bits", strconv.Itoa(bits)).Next("use another key; assertd create-key makes one")
	}
	signature, err := k.sign(content)
	if err != nil {
		return nil, err
	}
	if err := k.Public.Verify(content, signature); err != nil {
		return nil, k.badSignature(fault.From(err).Message)
	}
	if parsed, err := pgp.ParseSignature(signature); err == nil && parsed.Hash() != crypto.SHA512 {
		return nil, k.badSignature("it uses " + parsed.Hash().String() + ", not SHA-512")
	}
	return signature, nil
}

func (k *Key) badSignature(why string) error {
	return fault.Fail(Failed, "the %s key %s made an unusable signature: %s", k.Source, fault.Quote(k.Name), why).
		Next("check that the signer uses this very key, with SHA-512")
}

// detached converts the output of a program that writes OpenPGP signatures itself.
func (k *Key) detached(output []byte) ([]byte, error) {
	signature, err := pgp.EncodeDetached(output)
	if err != nil {
		return nil, k.badSignature(err.Error())
	}
	return signature, nil
}

type source interface {
	list() ([]*Key, error)
	// find returns nil if there is no such key.
	find(name string) (*Key, error)
	String() string
}

// Config says where keys are and how to unlock them.
type Config struct {
	// Dir holds the key files.
	Dir string
	// GnuPGHome is looked into only if it exists. GnuPGProgram defaults to gpg1, else gpg.
	GnuPGHome, GnuPGProgram string
	// Manager is an external key manager, which takes the place of GnuPG.
	Manager string

	// Passphrase is one that was given in advance. Without it, Ask is called for key files, and GnuPG asks by itself.
	Passphrase []byte
	Ask        func(keyName string) ([]byte, error)
	Warn       func(format string, args ...any)
	// Working, unless nil, is called before a key is generated, and its result afterwards.
	Working func(keyName string) (done func())
}

// Ring is the keys of all sources.
type Ring struct {
	files   *files
	sources []source // in order of precedence
}

// New returns a ring. It touches nothing yet.
func New(c Config) *Ring {
	own := &files{c}
	if c.Manager != "" {
		return &Ring{own, []source{&manager{c}, own}}
	}
	return &Ring{own, []source{own, &gnupg{c}}}
}

// List returns all keys in order of precedence. It needs no passphrase.
func (r *Ring) List() ([]*Key, error) {
	var all []*Key
	for _, s := range r.sources {
		keys, err := s.list()
		if err != nil {
			return nil, err
		}
		all = append(all, keys...)
	}
	return all, nil
}

// Folder returns where the key files are.
func (r *Ring) Folder() string { return r.files.Dir }

// Find returns the first key of this name. A source that fails ends the search, or the wrong key might sign.
func (r *Ring) Find(name string) (*Key, error) {
	if !harmless(name) {
		return nil, badName(name)
	}
	var places []string
	for _, s := range r.sources {
		if key, err := s.find(name); key != nil || err != nil {
			return key, err
		}
		places = append(places, s.String())
	}
	return nil, fault.Missing(NoKey, "there is no key named %s in %s", fault.Quote(name), strings.Join(places, " or ")).
		With("name", name).Next("assertd keys lists the keys, and assertd create-key makes one")
}

// FindID returns the first key that has one of these ids, which are in order of preference; nil if there is none.
func (r *Ring) FindID(ids ...string) (*Key, error) {
	keys, err := r.List()
	for _, id := range ids {
		for _, key := range keys {
			if key.Public.ID() == id {
				return key, nil
			}
		}
	}
	return nil, err
}

// Create makes a key file. It calls passphrase once the name is known to be free; an empty one leaves the file unprotected.
func (r *Ring) Create(name string, passphrase func() ([]byte, error)) (*Key, error) {
	fresh, err := r.Generate(name, passphrase)
	if err != nil {
		return nil, err
	}
	return fresh.Key, fresh.Save()
}

// Generate is Create without the saving.
func (r *Ring) Generate(name string, passphrase func() ([]byte, error)) (*UnsavedKey, error) {
	if !ValidName(name) {
		return nil, badName(name)
	}
	if r.files.Manager != "" {
		return nil, fault.Refuse(ForeignKey, "SNAPD_EXT_KEYMGR is set, and an external key manager cannot be asked to create keys").
			Next("use the manager's own tools, or unset SNAPD_EXT_KEYMGR to make a key file")
	}
	if key, err := r.Find(name); err == nil {
		return nil, exists(name, key.Source)
	} else if !fault.Is(err, NoKey) {
		return nil, err
	}
	secret, err := passphrase()
	if err != nil {
		return nil, err
	}
	return r.files.generate(name, secret)
}

// Delete removes a key file. Keys that other programs keep are theirs to delete.
func (r *Ring) Delete(name string) (*Key, error) {
	key, err := r.Find(name)
	if err != nil {
		return nil, err
	}
	if key.Source != File {
		return nil, fault.Refuse(ForeignKey, "%s is one of the %s keys, and assertd deletes only its own key files", fault.Quote(name), key.Source).
			With("name", name).With("source", string(key.Source)).Next("use the program that made it: snap delete-key, gpg or the key manager's tools")
	}
	return key, r.files.remove(name)
}

// ValidName reports whether a key file, and an account-key, may have this name.
func ValidName(name string) bool { return len(name) <= limits.KeyName && header.KeyName.Valid(name) }

// harmless allows more, since a GnuPG key is named by its whole user id, but nothing that reads as a path or an option.
func harmless(name string) bool {
	return name != "" && name[0] != '-' && name[0] != '.' && !strings.ContainsFunc(name, func(r rune) bool { return r == '/' || unicode.IsControl(r) })
}

func badName(name string) error {
	return fault.Usage("%s is not %s", fault.Quote(name), header.KeyName.Want()).
		Next("use a name such as models-2, of at most %d characters", limits.KeyName)
}

func exists(name string, in Source) error {
	return fault.Refuse(KeyExists, "a %s key named %s already exists", in, fault.Quote(name)).
		With("name", name).With("source", string(in)).Next("choose another name; a key is never overwritten")
}

// each loads the named keys. One that is unusable must not hide the rest.
func each(names []string, load func(string) (*Key, error), warn func(string, ...any)) ([]*Key, error) {
	var keys []*Key
	for _, name := range names {
		switch key, err := load(name); {
		case fault.Is(err, UnusableKey):
			warn("%s", fault.From(err).Message)
		case err != nil:
			return nil, err
		case key != nil:
			keys = append(keys, key)
		}
	}
	return keys, nil
}
