package main

import (
	"crypto"
	"crypto/rsa"
	"crypto/sha512"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"
)

// verifyTime is how long crypto/rsa alone takes for n signatures.
func verifyTime(key *rsa.PrivateKey, n, cores int) time.Duration {
	digest := sha512.Sum512(nil)
	signature := must(rsa.SignPKCS1v15(nil, key, crypto.SHA512, digest[:]))
	var workers sync.WaitGroup
	began := time.Now()
	for range cores {
		workers.Go(func() {
			for range n / cores {
				check(rsa.VerifyPKCS1v15(&key.PublicKey, crypto.SHA512, digest[:], signature))
			}
		})
	}
	workers.Wait()
	return time.Since(began)
}

// committer times bare synced bbolt commits.
type committer struct {
	*bolt.DB
	commits int
}

func newCommitter(dir string) *committer {
	return &committer{DB: must(bolt.Open(filepath.Join(dir, "floor.db"), 0o600, nil))}
}

func (c *committer) commitTime(value []byte) time.Duration {
	c.commits++
	began := time.Now()
	check(c.Update(func(tx *bolt.Tx) error {
		return must(tx.CreateBucketIfNotExists([]byte("b"))).Put(fmt.Appendf(nil, "%08d", c.commits), value)
	}))
	return time.Since(began)
}
