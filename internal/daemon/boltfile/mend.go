package boltfile

import (
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/wire"
)

const recoveriesSetting = "recoveries"

// Recoveries returns the last few, oldest first.
func (tx *Tx) Recoveries() []wire.SelfRecovery {
	recoveries, _ := Setting[[]wire.SelfRecovery](tx, recoveriesSetting)
	return recoveries
}

// Recovered tells of each SelfRecovery since Open, for the log.
func (s *File) Recovered() <-chan wire.SelfRecovery { return s.recovered }

// mend rebuilds a damaged file if all that was acknowledged is provably still in it,
// and reports whether it did. No signature is checked: the result is what was written.
func (s *File) mend(damage *fault.Error) bool {
	if !writable(s.dir.Name()) {
		return false
	}
	salvaged, err := Salvage(s.life, s.Path())
	if err != nil {
		return false
	}
	defer salvaged.Close()
	if !salvaged.Whole {
		return false
	}
	now := s.now()
	done := wire.SelfRecovery{Time: now.UTC().Truncate(time.Second), Damage: strings.TrimPrefix(damage.Message, damagedPrefix(s.Path())), OldFile: OldName(s.Path(), now)}
	var surplus []wire.SelfRecovery
	err = salvaged.Rebuild(s.life, done.OldFile, func(tx *Tx) error {
		all := append(tx.Recoveries(), done)
		surplus = all[:max(0, len(all)-limits.OldFiles)]
		Set(tx, recoveriesSetting, all[len(surplus):])
		return nil
	})
	// The new file can be in place although its folder failed to sync. Writes must not go on into the old one.
	if !salvaged.replaced() {
		return false
	}
	_ = s.detach(damage) // nothing more is wanted of the old file
	// A disk that keeps failing must not be filled with files that hold nothing more than this one.
	for _, r := range surplus {
		if old := filepath.Join(s.dir.Name(), filepath.Base(r.OldFile)); err == nil && old != done.OldFile && strings.HasPrefix(filepath.Base(old), FileName+oldSuffix) {
			_ = os.Remove(old) // someone may have taken it away
		}
	}
	select {
	case s.recovered <- done:
	default:
	}
	return true
}
