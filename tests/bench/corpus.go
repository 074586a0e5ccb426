package main

import (
	"bytes"
	"crypto/x509"
	"fmt"
	"log"
	"net/url"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/pgp"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// A group is one account, one snap-declaration and eight snap-revisions. Groups are cached in blocks.
const (
	groupSize   = 10
	blockGroups = 1000
	blockSize   = groupSize * blockGroups
)

// corpus is signed once and kept, because signing takes about a minute for each 10,000.
type corpus struct {
	dir         string
	root, store *testca.Key
}

func openCorpus(dir string) *corpus {
	check(os.MkdirAll(dir, 0o755))
	c := &corpus{dir: dir}
	c.root, c.store = c.key("root"), c.key("store")
	c.cached("root.assert", func() []byte { return bundle.Encode(c.root.TrustSet()) })
	return c
}

func (c *corpus) cached(name string, build func() []byte) []byte {
	path := filepath.Join(c.dir, name)
	data, err := os.ReadFile(path)
	if err != nil {
		log.Printf("making %s", path)
		data = build()
		check(os.WriteFile(path+".new", data, 0o600))
		check(os.Rename(path+".new", path))
	}
	return data
}

func (c *corpus) key(name string) *testca.Key {
	private := must(x509.ParsePKCS1PrivateKey(c.cached(name+".key", func() []byte {
		return x509.MarshalPKCS1PrivateKey(testca.GenerateKey("", "", 4096).Private)
	})))
	return &testca.Key{Account: testca.RootAccount, Name: name, Private: private, Public: pgp.NewPublicKey(&private.PublicKey)}
}

func snapName(group int) string { return fmt.Sprint("snap-", group) }

func (c *corpus) group(name string, revisions int) []byte {
	account := testca.SnapID("publisher of " + name)
	docs := []*schema.Doc{c.store.NewAccount(account), c.store.Declaration(name, account)}
	for revision := range revisions {
		docs = append(docs, c.store.Revision(name, account, revision+1))
	}
	return bundle.Encode(docs)
}

func join(streams ...[]byte) []byte { return bytes.Join(streams, []byte("\n")) }

// block returns the nth 10,000 assertions as a stream.
func (c *corpus) block(n int) []byte {
	return c.cached(fmt.Sprintf("block-%d.assert", n), func() []byte {
		groups := make([][]byte, blockGroups)
		var signers errgroup.Group
		signers.SetLimit(runtime.NumCPU())
		for i := range groups {
			signers.Go(func() error {
				groups[i] = c.group(snapName(n*blockGroups+i), groupSize-2)
				return nil
			})
		}
		check(signers.Wait())
		return join(groups...)
	})
}

func (c *corpus) blocks(count int) (all [][]byte) {
	for n := range count {
		all = append(all, c.block(n))
	}
	return all
}

// writeForSnapd lays a stream out as snapd's state folder. snapd would not accept our root, but it serves what it finds there.
func writeForSnapd(state string, stream []byte) {
	for _, doc := range must(bundle.ReadStrict("", stream)).Docs {
		dir := filepath.Join(state, "assertions", "asserts-v0", doc.Type.Name)
		for _, value := range doc.Ref.Values()[:len(doc.Type.MandatoryIndex())] {
			dir = filepath.Join(dir, url.QueryEscape(value))
		}
		check(os.MkdirAll(dir, 0o755))
		check(os.WriteFile(filepath.Join(dir, "active"), doc.Bytes(), 0o644))
	}
}
