package boltfile

import (
	"context"
	"encoding/json"
	"maps"
	"os"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// survey is what a reading of the whole content found.
type survey struct {
	format int
	// digest is of what is there, and written of what should be.
	digest  contentDigest
	written *contentDigest
	// withheld is set if a record or setting fails its checksum. That alone
	// makes no answer wrong, because whoever reads it meets the damage too.
	withheld *fault.Error

	counts, counted map[string]int
}

// examine reads the whole content of a file that nobody is writing. It fails if an answer could be wrong in silence.
func examine(ctx context.Context, path string) (*survey, error) {
	f, err := openFile(path, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	h, free, err := f.inspect()
	if err != nil {
		return nil, err
	}
	return f.examine(ctx, h, free)
}

func (f *file) examine(ctx context.Context, h header, free freelist) (*survey, error) {
	s := &survey{counted: map[string]int{}}
	flaws := f.walk(ctx, h, free, func(e entry) {
		if !s.add(e) && s.withheld == nil {
			s.withheld = damaged(f.Name(), "a record or setting fails its checksum, and is withheld")
		}
	}).flaws
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case s.format > Format:
		return nil, tooNew(f.Name(), s.format)
	case len(flaws) > 0:
		return nil, damaged(f.Name(), "%s", slices.Min(slices.Collect(maps.Values(flaws))))
	case s.format < 1:
		return nil, damaged(f.Name(), noFormat)
	case s.format == 1:
		return s, f.examineFormat1(ctx, h, free, s)
	case s.written == nil || *s.written != s.digest:
		return nil, damaged(f.Name(), "its content is not what was written")
	}
	return s, nil
}

// add counts an entry in, and reports whether it passes its own checksum.
func (s *survey) add(e entry) bool {
	switch e.top {
	case recordsBucket:
		s.digest.Records += entryHash(e.bucket, e.key, nil)
		s.counted[e.bucket]++
		_, ok := unseal(e.key, recordMarker, e.value)
		return ok
	case settingsBucket:
		s.digest.Settings += settingHash(string(e.key), e.value)
		name, text, ok := openSetting(e.value)
		switch {
		case !ok || name != string(e.key):
			return false
		case name == formatSetting:
			return json.Unmarshal(text, &s.format) == nil
		case name == digestSetting:
			return json.Unmarshal(text, &s.written) == nil
		case name == countsSetting:
			return json.Unmarshal(text, &s.counts) == nil
		}
	default:
		s.digest.Indexes += entryHash(e.bucket, e.key, e.value)
	}
	return true
}

// examineFormat1 does without a written digest, by working out what the indexes
// should hold. Nothing less may be given a digest, which would vouch for the damage.
func (f *file) examineFormat1(ctx context.Context, h header, free freelist, s *survey) error {
	if s.withheld != nil {
		return s.withheld
	}
	var indexes uint64
	f.walk(ctx, h, free, func(e entry) {
		if e.top != recordsBucket {
			return
		}
		l, _ := unseal(e.key, recordMarker, e.value)
		if doc, err := schema.LoadBytes(e.value); err == nil && doc.Type.Name == e.bucket {
			indexes += entryHash(primaryBucket, primaryKey(doc.Ref), idKey(l.id))
			for _, key := range searchKeys(doc, l.id) {
				indexes += entryHash(searchBucket, key, nil)
			}
		}
	})
	if ctx.Err() == nil && (indexes != s.digest.Indexes || !maps.Equal(s.counts, s.counted) || s.written != nil) {
		return damaged(f.Name(), "its records, indexes and counts do not agree")
	}
	return ctx.Err()
}
