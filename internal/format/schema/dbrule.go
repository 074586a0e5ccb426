package schema

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
)

// The ways in which a database rule fails.
const (
	// MissingPrerequisite has the fact "missing", which names the assertion.
	MissingPrerequisite fault.Kind = "missing-prerequisite"
	// WrongSigner means that the signer has no right to make this statement.
	WrongSigner      fault.Kind = "wrong-signer"
	DuplicateKeyName fault.Kind = "duplicate-key-name"
	// NotStorable means that the type is a message, which no database takes.
	NotStorable fault.Kind = "not-storable"
)

// OwnRootRemedy is what to do about a chain that ends in a root which the device does not have.
const OwnRootRemedy = "if this brand has a root of its own, trust it: sudo assertd setup MODEL --trust ROOT-FILE (check takes --trust ROOT-FILE)"

// View is the state that a database rule is judged against.
type View interface {
	// Get finds a trusted, predefined, batched or stored assertion.
	Get(Ref) (*Doc, bool)
	// Trusted reports whether the account is a trusted authority.
	Trusted(accountID string) bool
	// KeysOf returns the account's keys, expired ones included.
	KeysOf(accountID string) []*Doc
}

// CheckRule applies the type's database rule: the signer may say this, and what it
// refers to exists. It verifies the signature only of the no-authority types, which
// name their own key. Errors are *fault.Error; the caller adds their place.
func (d *Doc) CheckRule(v View) error {
	if err := d.CheckSigner(v); err != nil {
		return err
	}
	for _, ref := range append(d.Prerequisites(), d.Supporting()...) {
		if _, err := require(v, ref); err != nil {
			return err
		}
	}
	return nil
}

// CheckSigner is CheckRule without the prerequisites that only describe. It asks v for just what gives the signer its authority.
func (d *Doc) CheckSigner(v View) error {
	for _, apply := range d.Type.rules {
		if err := apply(d, v); err != nil {
			return err
		}
	}
	return nil
}

// SignedBy returns d as it would read from another signer, for asking whether that signer may say the same.
// It has no signature to match.
func (d *Doc) SignedBy(authority, keyID string) *Doc {
	other := *d.Assertion
	other.Headers = other.Headers.With("authority-id", assertion.NewString(authority)).With("sign-key-sha3-384", assertion.NewString(keyID))
	return &Doc{Assertion: &other, Type: d.Type, Ref: d.Ref, Revision: d.Revision, Format: d.Format}
}

// Delegates reports whether the model d lets an account sign for it under a header such as system-user-authority.
func (d *Doc) Delegates(header, account string) bool {
	delegates := d.Headers.Get(header)
	return account == d.Text("brand-id") || delegates.Text() == "*" || hasItem(delegates, account)
}

func require(v View, ref Ref) (*Doc, error) {
	if d, ok := v.Get(ref); ok {
		return d, nil
	}
	return nil, fault.Refuse(MissingPrerequisite, "it needs %v, which is not known", ref).
		With("missing", ref.String()).
		Next("add that %s first, or in the same batch", ref.Type)
}

// wrongSigner refuses d's authority; allowed says who could have signed.
func wrongSigner(d *Doc, allowed string) *fault.Error {
	return fault.Refuse(WrongSigner, "it is signed by %s, but only %s may sign it", fault.Quote(d.Authority()), allowed).
		With("authority-id", d.Authority())
}

func signedByTrusted(d *Doc, v View) error {
	if v.Trusted(d.Authority()) {
		return nil
	}
	return wrongSigner(d, "a trusted authority").
		Next("get this %s from the store; or, %s", d.Type.Name, OwnRootRemedy)
}

func neverStored(d *Doc, _ View) error {
	return fault.Refuse(NotStorable, "a %s is a message from a device, and cannot be stored", d.Type.Name).
		With("type", d.Type.Name).
		Next("leave it out; assertd lint can check its form")
}

// accountIn is the prerequisite of a type that names one account.
func accountIn(header string) func(*Doc) []Ref {
	return func(d *Doc) []Ref { return []Ref{AccountRef(d.Text(header))} }
}
