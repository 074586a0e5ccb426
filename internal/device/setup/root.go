package setup

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/assertd/assertd/internal/device/config"
	"github.com/assertd/assertd/internal/device/roots"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// Root is a file that is to be trusted.
type Root struct {
	Keys []RootKey `json:"keys"`
	// Copy is where it was put; empty if the folder had it already.
	Copy string `json:"copy,omitempty"`

	name string
	docs []*schema.Doc
}

// RootKey names a key for people to compare.
type RootKey struct {
	Account string `json:"account-id"`
	ID      string `json:"sha3-384"`
}

// NewRoot takes only what roots say of themselves. Any other key would become one that nothing can revoke.
func NewRoot(path string, docs []*schema.Doc) (*Root, error) {
	root := &Root{name: filepath.Base(path), docs: docs}
	for _, doc := range docs {
		at := slices.IndexFunc(docs, func(key *schema.Doc) bool { return key.Ref == schema.KeyRef(doc.SignKeyID()) })
		isKey := doc.Type.Name == "account-key"
		var err error
		if at < 0 || doc.Text("account-id") != docs[at].Text("account-id") || isKey && doc.Ref != docs[at].Ref || !isKey && doc.Type.Name != "account" {
			err = fault.Refuse(trust.BadRoots, "%s is no part of a root, which is an account and a key that vouch for themselves", doc.Label()).
				Next("give the root's file, such as the NAME.root that assertd new brand wrote")
		} else {
			err = verifyWith(docs[at], doc)
		}
		if err != nil {
			fault.From(err).File = path
			return nil, err
		}
		if isKey {
			root.Keys = append(root.Keys, RootKey{doc.Text("account-id"), doc.Ref.Key})
		}
	}
	return root, nil
}

func verifyWith(accountKey, doc *schema.Doc) error {
	key, err := accountKey.PublicKey()
	if err != nil {
		return err
	}
	return key.Verify(doc.Content(), doc.Signature())
}

func (r *Root) install(reader roots.Reader, done *changes) error {
	dir := config.RootsDir()
	held, err := reader.Folder(dir)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(r.docs, func(doc *schema.Doc) bool {
		return !slices.ContainsFunc(held, func(h *schema.Doc) bool { return covers(h, doc) })
	}) {
		return nil
	}
	// The file keeps its name if it can. Another root of that name stays trusted.
	r.Copy = filepath.Join(dir, r.name)
	if _, err := os.Lstat(r.Copy); !config.RootName(r.name) || !errors.Is(err, fs.ErrNotExist) {
		r.Copy = filepath.Join(dir, "key-"+r.Keys[0].ID+".root")
	}
	return done.write(r.Copy, bundle.Encode(r.docs))
}
