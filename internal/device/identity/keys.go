package identity

import (
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/limits"
)

// The ways in which the device's key fails.
const (
	KeyNotHeld  fault.Kind = "device-key-not-held"
	UnusableKey fault.Kind = "unusable-device-key"
	// KeyInTheWay means that going on would overwrite a key.
	KeyInTheWay fault.Kind = "device-key-exists"
)

// The two keys that a device can have. Renaming the one to the other both puts
// the new key in use and deletes the old, so a power cut cannot come in between.
const (
	// currentKey has had a serial.
	currentKey = "current.key"
	// nextKey is waiting for one.
	nextKey = "next.key"
)

// DefaultManagedKey is the name under which an external key manager is asked for the key.
const DefaultManagedKey = "device"

// Keys is where a device keeps its key.
type Keys struct {
	Folder
	// Manager is an external key manager. If there is one, it holds new keys, and the folder only their names.
	Manager string
	// Managed names the manager's key, if the user did.
	Managed string
}

// KeysFromEnvironment returns the places that the environment names.
func KeysFromEnvironment() Keys {
	return Keys{Folder: Folder(cmp.Or(os.Getenv("ASSERTD_DEVICE_KEY_DIR"), DefaultFolder)), Manager: os.Getenv("SNAPD_EXT_KEYMGR")}
}

// key is one of the device's keys. As JSON, it is the file that stands for a manager's key.
type key struct {
	Managed string `json:"managed-key"`
	ID      string `json:"sha3-384"`

	file    string
	private *rsa.PrivateKey // nil if the manager holds it
}

func ownKey(private *rsa.PrivateKey) *key {
	return &key{ID: pgp.NewPublicKey(&private.PublicKey).ID(), private: private}
}

// load returns nil if there is no such file.
func (k Keys) load(file string) (*key, error) {
	text, err := k.read(file)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	found := &key{}
	if json.Unmarshal(text, found) != nil || found.Managed == "" || found.ID == "" {
		private, err := DecodeKey(text)
		if err != nil {
			return nil, k.unusable(file, err.Error())
		}
		found = ownKey(private)
	}
	found.file = file
	return found, nil
}

func (k Keys) save(file string, fresh *key) error {
	text, err := json.Marshal(fresh)
	if fresh.private != nil {
		text, err = EncodeKey(fresh.private)
	}
	if err != nil {
		return err
	}
	fresh.file = file
	return k.write(file, text)
}

// find returns the key with this id, or nil. A damaged file does not hide the other one.
func (k Keys) find(id string) (*key, error) {
	var failed error
	for _, file := range []string{nextKey, currentKey} {
		found, err := k.load(file)
		if found != nil && found.ID == id {
			return found, nil
		}
		failed = cmp.Or(err, failed)
	}
	return nil, failed
}

// next returns the key that is waiting for a serial, and makes one if there is none. It is on disk on return.
func (k Keys) next() (*key, error) {
	waiting, err := k.load(nextKey)
	switch {
	case err != nil:
		return nil, err
	case waiting != nil && (k.Managed == "" || k.Managed == waiting.Managed):
		return waiting, nil
	case waiting != nil && waiting.private != nil:
		return nil, k.inTheWay(waiting)
	}
	fresh, err := k.make()
	if err != nil {
		return nil, err
	}
	return fresh, k.save(nextKey, fresh)
}

func (k Keys) make() (*key, error) {
	if k.Manager != "" || k.Managed != "" {
		managed, err := k.askManager(cmp.Or(k.Managed, DefaultManagedKey))
		if err != nil {
			return nil, err
		}
		return &key{Managed: managed.Name, ID: managed.Public.ID()}, nil
	}
	private, err := rsa.GenerateKey(rand.Reader, limits.SigningKeyBits)
	if err != nil {
		return nil, err
	}
	return ownKey(private), nil
}

// promote deletes the old key in favour of one whose serial is stored, and is the identity.
func (k Keys) promote(held *key) error {
	if held.file == currentKey {
		return nil
	}
	if err := k.rename(held.file, currentKey); err != nil {
		return err
	}
	held.file = currentKey
	return nil
}

func (k Keys) inTheWay(other *key) error {
	return fault.Refuse(KeyInTheWay, "%s already holds another key, %s", k.path(other.file), other.ID).With("key", other.ID).
		Next("if no serial for that key is needed, move the file away; a key is never overwritten")
}

func (k Keys) askManager(name string) (*keyring.Key, error) {
	if k.Manager == "" {
		return nil, fault.Refuse(KeyNotHeld, "the device key is to be %s of an external key manager, but SNAPD_EXT_KEYMGR names none", fault.Quote(name)).
			Next("set SNAPD_EXT_KEYMGR; sudo does not pass it on by itself")
	}
	ring := keyring.New(keyring.Config{Manager: k.Manager, Dir: string(k.Folder), Warn: func(string, ...any) {}})
	found, err := ring.Find(name)
	if fault.Is(err, keyring.NoKey) || err == nil && found.Source != keyring.External {
		return nil, fault.Refuse(KeyNotHeld, "the key manager %s has no key named %s", k.Manager, fault.Quote(name)).With("name", name).
			Next("make it with the manager's own tools, name another with --key, or unset SNAPD_EXT_KEYMGR to keep the key in a file")
	}
	return found, err
}

// signer is a key that is ready to sign.
type signer struct {
	public *pgp.PublicKey
	sign   func(content []byte) ([]byte, error)
}

func (k Keys) signer(held *key) (*signer, error) {
	if held.private != nil {
		return &signer{pgp.NewPublicKey(&held.private.PublicKey), func(content []byte) ([]byte, error) {
			return pgp.Sign(held.private, content, time.Now())
		}}, nil
	}
	managed, err := k.askManager(held.Managed)
	if err != nil {
		return nil, err
	}
	if managed.Public.ID() != held.ID {
		return nil, fault.Refuse(KeyNotHeld, "the key manager's key %s is now %s, not %s", fault.Quote(held.Managed), managed.Public.ID(), held.ID).
			With("key", held.ID).Next("put the key back, or move %s away and ask for a serial again", k.path(held.file))
	}
	return &signer{managed.Public, managed.Sign}, nil
}

// Holds reports whether the device can sign with the key of this id; with no id, whether a key is waiting for a serial.
func (k Keys) Holds(id string) (bool, error) {
	held, err := k.load(nextKey)
	if id != "" {
		held, err = k.find(id)
	}
	if held == nil {
		return false, err
	}
	_, err = k.signer(held)
	return err == nil, err
}
