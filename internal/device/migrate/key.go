package migrate

import (
	"context"
	"crypto/rsa"
	"path"

	"github.com/assertd/assertd/internal/device/identity"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/pgp"
)

// NoKey is the kind of a folder in which snapd's device key is not found.
const NoKey fault.Kind = "no-snapd-device-key"

// KeyResult says what became of snapd's device key.
type KeyResult struct {
	ID string `json:"sha3-384,omitempty"`
	// Outcome is "added", "unchanged" or "left".
	Outcome string       `json:"outcome"`
	Problem *fault.Error `json:"problem,omitempty"`
}

// HasKey reports whether state.json names a device key.
func (f *Folder) HasKey() bool { return f.keyID != "" }

// TakeKey copies snapd's device key to the device. Call it after Send, so that the serial is known.
func (f *Folder) TakeKey(ctx context.Context, device *identity.Device) *KeyResult {
	r := &KeyResult{ID: f.keyID, Outcome: "unchanged"}
	var (
		private *rsa.PrivateKey
		added   bool
		err     error
	)
	if r.ID == "" {
		r.ID, err = device.SerialKey(ctx)
	}
	if err == nil {
		private, err = readKey(f.root.Name(), r.ID)
	}
	if err == nil {
		added, err = device.Import(ctx, private)
	}
	if err != nil {
		r.Outcome, r.Problem = "left", fault.From(err)
	} else if added {
		r.Outcome = "added"
	}
	return r
}

func readKey(dir, id string) (*rsa.PrivateKey, error) {
	const hint = "give snapd's state folder, usually /var/lib/snapd, or ask for a serial for a new key with assertd device request"
	if id == "" {
		return nil, fault.Refuse(NoKey, "no device key is named, by a state.json in %s or by the device's serial", dir).Next(hint)
	}
	f, err := open(dir)
	if err != nil {
		return nil, err
	}
	defer f.close()
	// Ubuntu Core 20 and later keep it under save.
	for _, place := range []string{"device", "save/device", "."} {
		if name := path.Join(place, "private-keys-v1", path.Base(id)); f.has(name) {
			private, err := f.readKeyFile(name, id)
			if err != nil {
				fault.From(err).File = f.path(name)
			}
			return private, err
		}
	}
	return nil, fault.Refuse(NoKey, "the device key %s is not in %s", fault.Quote(id), f.path("device/private-keys-v1")).Next(hint)
}

func (f *Folder) readKeyFile(name, id string) (*rsa.PrivateKey, error) {
	const hint = "restore it from a backup, or ask for a serial for a new key with assertd device request"
	text, _, err := f.readFile(name, bundle.Slurp)
	if err != nil {
		return nil, err
	}
	private, err := identity.DecodeKey(text)
	if err != nil {
		return nil, fault.Refuse(identity.UnusableKey, "%v", err).Next(hint)
	}
	if got := pgp.NewPublicKey(&private.PublicKey).ID(); got != id {
		return nil, fault.Refuse(identity.UnusableKey, "it holds another key than its name says: %s", got).Next(hint)
	}
	return private, nil
}
