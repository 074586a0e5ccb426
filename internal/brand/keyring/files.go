package keyring

import (
	"crypto/rand"
	"crypto/rsa"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/limits"
)

const extension = ".asc"

// files is a folder with one OpenPGP secret key in each NAME.asc.
type files struct{ Config }

func (f *files) String() string { return f.Dir }

func (f *files) path(name string) string { return filepath.Join(f.Dir, name+extension) }

func (f *files) failed(err error) error {
	return fault.Fail(Failed, "cannot use the key folder: %v", err).With("folder", f.Dir).
		Next("check its permissions and free space, or name another with ASSERTD_KEY_DIR")
}

func (f *files) list() ([]*Key, error) {
	entries, err := os.ReadDir(f.Dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, f.failed(err)
	}
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), extension); ok {
			names = append(names, name)
		}
	}
	return each(names, f.find, f.Warn)
}

func (f *files) find(name string) (*Key, error) {
	if !ValidName(name) {
		return nil, nil
	}
	info, err := os.Stat(f.path(name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, f.failed(err)
	}
	secret, err := readKeyFile(f.path(name), info)
	if err != nil {
		return nil, f.unusable(name, err)
	}
	if mode := info.Mode().Perm(); mode&0o077 != 0 {
		f.Warn("other users have access to %s (mode %04o); chmod 600 it", f.path(name), mode)
	}
	return &Key{Name: name, Source: File, Public: pgp.NewPublicKey(secret.PublicKey.PublicKey.(*rsa.PublicKey)),
		sign: func(content []byte) ([]byte, error) {
			if err := f.unlock(name, secret); err != nil {
				return nil, err
			}
			return signAs(secret.PrivateKey.(*rsa.PrivateKey), secret.KeyId, content)
		}}, nil
}

func (f *files) unusable(name string, err error) error {
	return fault.Refuse(UnusableKey, "the key file %s cannot be used: %v", f.path(name), err).
		With("name", name).Next("restore it from a backup, or move it out of the folder")
}

func readKeyFile(path string, info fs.FileInfo) (*packet.PrivateKey, error) {
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	return decodeSecret(io.LimitReader(file, limits.KeyFile))
}

func (f *files) unlock(name string, secret *packet.PrivateKey) (err error) {
	for try := 1; secret.Encrypted; try++ {
		passphrase := f.Passphrase
		if passphrase == nil {
			if passphrase, err = f.Ask(name); err != nil {
				return err
			}
		}
		switch {
		case secret.Decrypt(passphrase) == nil:
			return nil
		case f.Passphrase != nil || try == limits.PassphraseTries:
			return fault.Refuse(WrongPassphrase, "the passphrase does not unlock the key %s", fault.Quote(name)).With("name", name).Next("try again")
		}
		f.Warn("that passphrase does not unlock the key %s; try again", fault.Quote(name))
	}
	return nil
}

// UnsavedKey is a new key, which can sign but is only in memory until it is saved.
type UnsavedKey struct {
	*Key
	files *files
	text  []byte
}

func (f *files) generate(name string, passphrase []byte) (*UnsavedKey, error) {
	if err := os.MkdirAll(f.Dir, 0o700); err != nil {
		return nil, f.failed(err)
	}
	if f.Working != nil {
		defer f.Working(name)()
	}
	private, err := rsa.GenerateKey(rand.Reader, limits.SigningKeyBits)
	if err != nil {
		return nil, err
	}
	issuer := packet.NewRSAPublicKey(time.Unix(pgp.KeyCreation, 0), &private.PublicKey).KeyId
	key := &Key{Name: name, Source: File, Public: pgp.NewPublicKey(&private.PublicKey),
		sign: func(content []byte) ([]byte, error) { return signAs(private, issuer, content) }}
	text, err := encodeSecret(name, private, passphrase)
	return &UnsavedKey{key, f, text}, err
}

// Path returns the key's file.
func (k *UnsavedKey) Path() string { return k.files.path(k.Name) }

// Save writes the key's file, which must be new.
func (k *UnsavedKey) Save() error {
	if err := durable.Create(k.Path(), 0o600, durable.Bytes(k.text)); errors.Is(err, fs.ErrExist) {
		return exists(k.Name, File)
	} else if err != nil {
		return k.files.failed(err)
	}
	return nil
}

// Discard undoes a Save that succeeded.
func (k *UnsavedKey) Discard() error { return k.files.remove(k.Name) }

func (f *files) remove(name string) error {
	if err := errors.Join(os.Remove(f.path(name)), durable.SyncDir(f.Dir)); err != nil {
		return f.failed(err)
	}
	return nil
}
