package boltfile

import (
	"io"
	"strconv"

	bolt "go.etcd.io/bbolt"

	"github.com/assertd/assertd/internal/fault"
)

// Format is the version of the layout that this release writes. Raising it takes
// a migration from every earlier one, and a fixture of the new one under testdata.
const Format = 2

// The top-level buckets.
const (
	settingsBucket = "settings"
	recordsBucket  = "records" // holds one bucket for each type
	primaryBucket  = "primary"
	searchBucket   = "search"
)

// knownBucket reports whether a bucket belongs in its parent, which is "" at the top.
func knownBucket(parent, name string) bool {
	return parent == recordsBucket || parent == "" && (name == settingsBucket || name == recordsBucket || name == primaryBucket || name == searchBucket)
}

const formatSetting = "format"

// Tx is one transaction. Its methods return no errors: on damage they give
// empty results, and the View or Update around them fails whatever fn returns.
type Tx struct {
	bolt    *bolt.Tx
	buckets map[string]*bolt.Bucket
	pending map[string][]byte // settings that flushSettings has yet to write
	delta   contentDigest     // what the changes so far add to the digest
	changed bool
	err     *fault.Error
}

func (tx *Tx) damaged(format string, args ...any) {
	if tx.err == nil {
		tx.err = damaged(tx.bolt.DB().Path(), format, args...)
	}
}

// wrote takes the result of a change. bbolt refuses one only if the tree is not as we built it.
func (tx *Tx) wrote(err error) {
	tx.changed = true
	if err != nil {
		tx.damaged("%v", err)
	}
}

// bucket returns a top-level bucket, which checkFormat has seen to be there.
func (tx *Tx) bucket(name string) *bolt.Bucket {
	return tx.cached(name, func() *bolt.Bucket { return tx.bolt.Bucket([]byte(name)) })
}

// records returns the bucket of a type, or nil if none was ever stored.
func (tx *Tx) records(typeName string) *bolt.Bucket {
	return tx.cached(typeName, func() *bolt.Bucket { return tx.bucket(recordsBucket).Bucket([]byte(typeName)) })
}

// cached spares a read transaction from opening a bucket anew for each lookup.
func (tx *Tx) cached(name string, open func() *bolt.Bucket) *bolt.Bucket {
	if tx.buckets == nil {
		tx.buckets = map[string]*bolt.Bucket{}
	}
	if tx.buckets[name] == nil {
		tx.buckets[name] = open()
	}
	return tx.buckets[name]
}

func (tx *Tx) initialise() error {
	for _, name := range []string{settingsBucket, recordsBucket, primaryBucket, searchBucket} {
		if _, err := tx.bolt.CreateBucket([]byte(name)); err != nil {
			return err
		}
	}
	Set(tx, formatSetting, Format)
	return nil
}

func (tx *Tx) checkFormat() error {
	format := 0
	if tx.bucket(settingsBucket) != nil {
		format, _ = Setting[int](tx, formatSetting)
	}
	switch {
	case format > Format:
		return tooNew(tx.bolt.DB().Path(), format)
	case format < 1:
		tx.damaged(noFormat)
	case tx.bucket(recordsBucket) == nil || tx.bucket(primaryBucket) == nil || tx.bucket(searchBucket) == nil:
		tx.damaged("one of its tables is gone")
	}
	return nil
}

func tooNew(path string, format int) error {
	return fault.Refuse(NewerFormat, "the database %s has format %d, and this assertd reads up to format %d; it was left untouched", path, format, Format).
		With("format", strconv.Itoa(format)).With("supported", strconv.Itoa(Format)).
		Next("install the newer assertd that wrote it, or restore a backup made by this one")
}

// Format returns the file's format, which is an earlier one only while the disk does not let it be migrated.
func (tx *Tx) Format() int {
	format, _ := Setting[int](tx, formatSetting)
	return format
}

// Size returns how many bytes of the file are in use.
func (tx *Tx) Size() int64 { return tx.bolt.Size() }

// Copy writes the whole database as this transaction sees it. It refuses a
// damaged one, whose copy might take the place of a good backup.
func (tx *Tx) Copy(w io.Writer) error {
	if damage := tx.Check(func(Record) {}); len(damage) > 0 {
		tx.damaged("%s", damage[0])
		return tx.err
	}
	_, err := tx.bolt.WriteTo(w)
	return err
}
