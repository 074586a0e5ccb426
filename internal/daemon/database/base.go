package database

import (
	"crypto/sha256"
	"encoding/hex"
	"sync/atomic"
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

const (
	baseSetting = "base-declaration"
	// baseDigestSetting only spares a question the reading of the text.
	baseDigestSetting = "base-declaration-digest"
)

// adoptedBase is what an admin has set. Its text is empty once it has been cleared.
type adoptedBase struct {
	Text string    `json:"text"`
	Time time.Time `json:"time,omitzero"`
}

func (a adoptedBase) digest() string {
	sum := sha256.Sum256([]byte(a.Text))
	return hex.EncodeToString(sum[:])
}

// BaseCache keeps a base-declaration parsed for as long as the database holds the same one. The zero value is ready.
type BaseCache struct{ last atomic.Pointer[cachedBase] }

type cachedBase struct {
	policy.Base
	digest string // of an adopted one
}

func (c *BaseCache) inForce(v *trust.View, tx *boltfile.Tx) (policy.Base, error) {
	ref, last := schema.NewRef("base-declaration", schema.Series), c.last.Load()
	if last != nil && last.Source() == policy.SignedBase && (v.Roots.Get(ref) == last.Doc() || tx.Holds(last.Doc())) {
		return last.Base, nil
	}
	if doc := v.Get(ref); doc != nil {
		last = &cachedBase{Base: policy.NewSignedBase(doc)}
		c.last.Store(last)
		return last.Base, nil
	}
	if digest, found := boltfile.Setting[string](tx, baseDigestSetting); found && last != nil && last.digest == digest {
		return last.Base, nil
	}
	adopted, _ := boltfile.Setting[adoptedBase](tx, baseSetting)
	if adopted.Text == "" {
		return policy.Base{}, nil
	}
	base, err := policy.LoadAdoptedBase(adopted.Text)
	if err == nil {
		c.last.Store(&cachedBase{base, adopted.digest()})
	}
	return base, err
}

// ViewMachine is View for a decision that depends on the device's identity or its base-declaration.
func (d *DB) ViewMachine(cache *BaseCache, fn func(*trust.View, policy.Machine) error) error {
	return d.file.View(func(tx *boltfile.Tx) error {
		v, id := d.view(tx), identity(tx)
		return fn(v, policy.Machine{Brand: id.Brand, Model: id.Model, Base: func() (policy.Base, error) { return cache.inForce(v, tx) }})
	})
}

// BaseDeclaration returns the one in force. Its source may be policy.NoBase.
func (d *DB) BaseDeclaration() (b wire.BaseDeclaration, err error) {
	err = d.file.View(func(tx *boltfile.Tx) (err error) {
		b, err = d.baseDeclaration(tx)
		return err
	})
	return b, err
}

func (d *DB) baseDeclaration(tx *boltfile.Tx) (wire.BaseDeclaration, error) {
	v := d.view(tx)
	base, err := new(BaseCache).inForce(v, tx)
	adopted, _ := boltfile.Setting[adoptedBase](tx, baseSetting)
	b := wire.BaseDeclaration{Source: base.Source(), Adopted: adopted.Time}
	b.PlugRules, b.SlotRules = base.Rules()
	if base.Doc() != nil {
		b.Text = string(base.Doc().Bytes())
	}
	if b.Source == policy.SignedBase {
		b.Standing = v.Standing(base.Doc())
	}
	return b, err
}

// AdoptBase keeps an unsigned base-declaration in place of any earlier one, and returns the one then in force.
func (d *DB) AdoptBase(text string) (wire.BaseDeclaration, error) {
	base, err := policy.AdoptBase(text)
	if err != nil {
		return wire.BaseDeclaration{}, err
	}
	return d.setAdoptedBase(adoptedBase{string(base.Doc().Bytes()), d.config.Now().UTC().Truncate(time.Second)})
}

// ClearBase drops the adopted base-declaration, if there is one, and returns the one then in force.
func (d *DB) ClearBase() (wire.BaseDeclaration, error) { return d.setAdoptedBase(adoptedBase{}) }

func (d *DB) setAdoptedBase(a adoptedBase) (b wire.BaseDeclaration, err error) {
	err = d.file.Update(func(tx *boltfile.Tx) (err error) {
		boltfile.Set(tx, baseSetting, a)
		boltfile.Set(tx, baseDigestSetting, a.digest())
		b, err = d.baseDeclaration(tx)
		return err
	})
	return b, err
}
