package snapfile

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
)

// Judge is the daemon, or a bundle that stands in for it.
type Judge func(policy.FileQuestion) (*policy.FileAnswer, error)

// Verify has the file f judged, whose digest and size are in q. It looks inside only once all else is known to hold.
func Verify(ctx context.Context, f *os.File, path string, q policy.FileQuestion, judge Judge) (*policy.FileAnswer, error) {
	if q.Kind == "" {
		q.Kind = map[string]policy.FileKind{".snap": policy.SnapFile, ".comp": policy.ComponentFile}[filepath.Ext(path)]
	}
	answer, err := judge(q)
	switch {
	case err != nil:
		return nil, err
	case answer.Reason == policy.UnassertedFile:
		answer = policy.ExplainByName(answer, filepath.Base(path), q, judge)
		if whole, have, cut := cutShort(f); cut && answer.ExpectedSize == 0 {
			answer.Hint = fmt.Sprintf("copy or download it again: it is cut short, with %d bytes where its own header says at least %d", have, whole)
		}
	case answer.Reason == policy.ProvenanceUnconfirmed:
		if q.FileProvenance, err = ProvenanceIn(ctx, f, answer.Kind); err != nil {
			e := fault.From(err)
			e.File = path
			return nil, e
		}
		return judge(q)
	}
	return answer, nil
}

// NeedsOf returns what the file f needs. Only a snap that has been verified is opened.
func NeedsOf(ctx context.Context, f *os.File, verdict *policy.FileAnswer) ([]policy.Need, error) {
	if !verdict.OK || verdict.Kind != policy.SnapFile {
		return []policy.Need{}, nil
	}
	m, err := ManifestIn(ctx, f)
	if err != nil {
		return nil, err
	}
	return m.Needs(), nil
}
