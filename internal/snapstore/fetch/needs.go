package fetch

import (
	"context"
	"os"
	"slices"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
)

// Needed is a snap that was saved because another cannot be installed without it.
type Needed struct {
	*Saved
	Role policy.Role `json:"role"`
	// By names the first snap that was found to need it.
	By string `json:"needed-by"`
}

// SaveNeeds gets all that a saved snap needs, and what those need, each once and from its default
// channel. It tells saved of each. One that cannot be had is a failure that keeps out no other.
func (s Saver) SaveNeeds(ctx context.Context, first *Saved, saved func(Needed)) (failures []*fault.Error) {
	seen := []string{first.Name}
	for queue := []*Saved{first}; len(queue) > 0; queue = queue[1:] {
		snap := queue[0]
		needs, err := needsIn(ctx, snap.Files[0])
		if err != nil {
			failures = append(failures, fault.From(err))
		}
		for _, need := range needs {
			if slices.Contains(seen, need.Name) {
				continue
			}
			if seen = append(seen, need.Name); len(seen) > limits.NeededSnaps {
				return append(failures, fault.Refuse(fault.TooLarge, "%v needs more than %d snaps in all", first.Snap, limits.NeededSnaps).
					Next("download the others by name"))
			}
			next, err := s.saveNeed(ctx, need)
			if err == nil {
				saved(Needed{next, need.Role, snap.Name})
				queue = append(queue, next)
				continue
			}
			e := fault.From(err).With("needed-by", snap.Name).With("role", string(need.Role))
			e.Message += "; it is needed by " + snap.String()
			if failures = append(failures, e); e.Kind == Unreachable || e.Kind == Unavailable || e.Kind == CannotSave {
				return failures // the others would fare no better
			}
		}
	}
	return failures
}

func (s Saver) saveNeed(ctx context.Context, need policy.Need) (*Saved, error) {
	if !header.SnapName.Valid(need.Name) { // it becomes the name of a file
		return nil, policy.BadManifest("%s is not %s", fault.Quote(need.Name), header.SnapName.Want())
	}
	saved, err := s.Save(ctx, SnapRequest{Name: need.Name})
	if need.Name == "core16" && fault.Is(err, NoSuchSnap) { // snapd lets core stand in for it
		return s.Save(ctx, SnapRequest{Name: "core"})
	}
	return saved, err
}

// needsIn reads the verified file, and not the store's word for it. Whatever goes wrong, the file stays.
func needsIn(ctx context.Context, path string) ([]policy.Need, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, bundle.Unreadable(path, err)
	}
	defer f.Close()
	manifest, err := snapfile.ManifestIn(ctx, f)
	if err != nil {
		return nil, about(path, err)
	}
	return manifest.Needs(), nil
}
