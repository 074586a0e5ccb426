package cli

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
)

const defaultKey = "default"

// keyOptions say which key signs, and how it is unlocked.
type keyOptions struct{ name, passphraseFile string }

func (o *keyOptions) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&o.name, "key", "k", defaultKey, "sign with the key `NAME`")
	completeKeyFlags(cmd, "key")
	passphraseFlag(cmd, &o.passphraseFile)
}

func completeKeyFlags(cmd *cobra.Command, flags ...string) {
	for _, flag := range flags {
		_ = cmd.RegisterFlagCompletionFunc(flag, completeKeys()) // it fails only for a flag that is not there
	}
}

// completeKeys offers the names of the keys in these sources; with none, in all.
func completeKeys(sources ...keyring.Source) cobra.CompletionFunc {
	return completeFrom(func(context.Context, string) (names []string, err error) {
		config, err := keyring.FromEnvironment()
		if err != nil {
			return nil, err
		}
		config.Warn = func(string, ...any) {}
		keys, err := keyring.New(config).List()
		for _, key := range keys {
			if len(sources) == 0 || slices.Contains(sources, key.Source) {
				names = append(names, key.Name)
			}
		}
		return names, err
	})
}

// keyNameIn returns the optional argument NAME.
func keyNameIn(args []string) string {
	if len(args) == 0 {
		return defaultKey
	}
	return args[0]
}

func (a *app) keyring(passphraseFile string) (*keyring.Ring, error) {
	config, err := a.keyringConfig(passphraseFile)
	return keyring.New(config), err
}

func (a *app) keyringConfig(passphraseFile string) (keyring.Config, error) {
	config, err := keyring.FromEnvironment()
	if err == nil && passphraseFile != "" {
		config.Passphrase, err = a.readPassphrase(passphraseFile)
	}
	config.Warn = a.warnf
	config.Working = func(name string) func() { return a.working("making the key " + name + ", which can take a minute") }
	config.Ask = func(name string) ([]byte, error) {
		return askSecret("Passphrase of the key "+name+": ", "passphrase", "give it with --passphrase-file")
	}
	return config, err
}

func (a *app) findKey(o keyOptions) (*keyring.Key, error) {
	ring, err := a.keyring(o.passphraseFile)
	if err != nil {
		return nil, err
	}
	return ring.Find(o.name)
}

// keyInfo is how commands report a key. The first two names are those of snap keys --json.
type keyInfo struct {
	Name   string         `json:"name"`
	ID     string         `json:"sha3-384"`
	Source keyring.Source `json:"source"`
}

func describeKey(key *keyring.Key) keyInfo { return keyInfo{key.Name, key.Public.ID(), key.Source} }

func checkAccountID(id string) error {
	if !header.AccountID.Valid(id) {
		return fault.Usage("%s is not %s", fault.Quote(id), header.AccountID.Want()).Next("use an id such as acme")
	}
	return nil
}

// printSelfSigned signs drafts that need no account-key, and prints all of them or none.
func (a *app) printSelfSigned(key *keyring.Key, now time.Time, drafts ...*signing.Draft) error {
	docs := make([]*schema.Doc, len(drafts))
	for i, draft := range drafts {
		unsigned, err := draft.Prepare(key.Public, now)
		if err == nil {
			docs[i], err = unsigned.WarnAndSign(key, a.warnf)
		}
		if err != nil {
			return err
		}
	}
	a.write(bundle.Encode(docs))
	return nil
}
