package schema

import (
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/pgp"
)

// PublicKey returns the key that an account-key, a serial or a request for either carries.
func (d *Doc) PublicKey() (*pgp.PublicKey, error) {
	if d.key != nil {
		return d.key, nil
	}
	key, f := d.parseKey()
	if f != nil {
		return nil, d.invalid(f)
	}
	return key, nil
}

func (d *Doc) parseKey() (*pgp.PublicKey, *header.Flaw) {
	var text []byte
	switch d.Type.keyIn {
	case "":
		return nil, header.Flawf("is %s, which carries no key", d.Type.Name).In("type")
	case body:
		text = d.Body()
	default:
		text = []byte(d.Text(d.Type.keyIn))
	}
	key, err := pgp.ParsePublicKey(text)
	if err != nil {
		return nil, header.Flawf("cannot be read as a public key: %v", err).In(d.Type.keyIn)
	}
	return key, nil
}

// keyNamedBy checks that the key can be read and that a header gives its id.
func keyNamedBy(name string) check {
	return func(d *Doc) (f *header.Flaw) {
		if d.key, f = d.parseKey(); f != nil {
			return f
		}
		if d.Text(name) != d.key.ID() {
			return header.Wrong(d.Headers.Get(name), d.key.ID()+", the id of the key in "+d.Type.keyIn).In(name)
		}
		return nil
	}
}
