package schema

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/limits"
)

var account = Type{
	Name:        "account",
	Index:       []string{"account-id"},
	Timestamped: true,
	Searched:    []string{"username"},
	title:       "username",
	headers: header.Fields{
		header.Need("display-name", header.Text),
		header.Need("validation", header.Text),
		header.May("username", header.AnyString),
		timestamp,
	},
	rules: []rule{signedByTrusted},
	advice: []check{
		documented("account-id", header.AccountID),
		documented("validation", header.OneOf("unproven", "certified", "verified")),
	},
}

var accountKey = Type{
	Name:      "account-key",
	Index:     []string{"public-key-sha3-384"},
	MaxFormat: 1,
	Searched:  []string{"account-id", "name"},
	title:     "name",
	keyIn:     body,
	headers: header.Fields{
		header.Need("account-id", header.Text),
		header.May("name", header.KeyName),
		header.Need("since", header.Time),
		header.May("until", header.Time),
	},
	checks:        []check{checkKeyPeriod, keyNamedBy("public-key-sha3-384"), checkKeyConstraints},
	prerequisites: accountIn("account-id"),
	rules:         []rule{signedByTrusted, keyNameIsFree},
	minFormat:     keyFormat,
	advice:        []check{adviseKeyName, adviseKeySize},
}

var accountKeyRequest = Type{
	Name:        "account-key-request",
	Index:       []string{"public-key-sha3-384"},
	NoAuthority: true,
	title:       "name",
	keyIn:       body,
	headers: header.Fields{
		header.Need("account-id", header.Text),
		header.Need("name", header.KeyName),
		header.Need("since", header.Time),
		header.May("until", header.Time),
	},
	checks:        []check{checkKeyPeriod, keyNamedBy("public-key-sha3-384")},
	prerequisites: accountIn("account-id"),
	rules:         []rule{signedByOwnKey},
	advice:        []check{adviseKeySize},
}

func checkKeyPeriod(d *Doc) *header.Flaw { return checkOpenPeriod(d.Headers) }

func checkKeyConstraints(d *Doc) *header.Flaw {
	_, f := constraint.ParseSigning(d.Headers.Get("constraints"))
	return f.In("constraints")
}

// MaySign reports whether the constraints of the account-key d, if it has any, let it sign other.
func (d *Doc) MaySign(other *Doc) bool { return len(d.SigningMismatches(other)) == 0 }

// SigningMismatches explains a false MaySign, with one mismatch for each of the key's constraints.
func (d *Doc) SigningMismatches(other *Doc) []constraint.Mismatch {
	c := d.constraints.Load()
	if c == nil {
		signing, f := constraint.ParseSigning(d.Headers.Get("constraints"))
		c = &keyConstraints{signing, f.In("constraints")}
		d.constraints.Store(c)
	}
	if c.flaw != nil {
		// A key from Load was not checked. Limits that cannot be read must not come to mean none.
		return []constraint.Mismatch{{Constraint: "constraints", Found: "that " + c.flaw.String(), Wanted: "readable constraints"}}
	}
	return c.Match(other.Headers)
}

// keyConstraints is what reading a key's constraints gave.
type keyConstraints struct {
	constraint.Signing
	flaw *header.Flaw
}

func keyFormat(d *Doc) (int64, string) {
	if d.Headers.Get("constraints").Present() {
		return 1, "constraints"
	}
	return 0, ""
}

func keyNameIsFree(d *Doc, v View) error {
	owner, name := d.Text("account-id"), d.Text("name")
	if name == "" {
		return nil
	}
	for _, other := range v.KeysOf(owner) {
		if other.Ref != d.Ref && other.Text("name") == name {
			return fault.Refuse(DuplicateKeyName, "the account %s already has a key named %s: %v", fault.Quote(owner), fault.Quote(name), other.Ref).
				With("account-id", owner).With("name", name).With("other-key", other.Ref.Key).
				Next("register the new key under another name; an expired key keeps its name")
		}
	}
	return nil
}

func signedByOwnKey(d *Doc, _ View) error {
	key, err := d.PublicKey()
	if err == nil {
		err = key.Within(limits.MaxOwnKeyBits)
	}
	if err != nil {
		return err
	}
	return key.Verify(d.Content(), d.Signature())
}

func adviseKeyName(d *Doc) *header.Flaw {
	if d.Text("name") == "" {
		return header.Flawf("is missing, but is documented as mandatory").In("name")
	}
	return nil
}

func adviseKeySize(d *Doc) *header.Flaw {
	if key, err := d.PublicKey(); err == nil && key.Bits() < limits.MinKeyBits {
		return header.Flawf("the key has %d bits, and nothing signed with fewer than %d is accepted", key.Bits(), limits.MinKeyBits)
	}
	return nil
}
