package schema

import (
	"github.com/assertd/assertd/internal/form"
	"github.com/assertd/assertd/internal/pgp"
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

func (d *Doc) parseKey() (*pgp.PublicKey, *form.Flaw) {
	var text []byte
	switch d.Type.keyIn {
	case "":
		return nil, form.Flawf("is %s, which carries no key", d.Type.Name).In("type")
	case body:
		text = d.Body()
	default:
		text = []byte(d.Text(d.Type.keyIn))
	}
	key, err := pgp.ParsePublicKey(text)
	if err != nil {
		return nil, form.Flawf("cannot be read as a public key: %v", err).In(d.Type.keyIn)
	}
	return key, nil
}

// keyNamedBy checks that the key can be read and that a header gives its id.
func keyNamedBy(header string) check {
	return func(d *Doc) (f *form.Flaw) {
		if d.key, f = d.parseKey(); f != nil {
			return f
		}
		if d.Text(header) != d.key.ID() {
			return form.Wrong(d.Headers.Get(header), d.key.ID()+", the id of the key in "+d.Type.keyIn).In(header)
		}
		return nil
	}
}
