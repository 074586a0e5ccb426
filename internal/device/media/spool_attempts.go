package media

import (
	"os"
	"slices"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// SetAside is the kind of a spooled file that has failed too often to be tried again.
const SetAside fault.Kind = "set-aside"

// asideSuffix ends the name of such a file, which keeps it from the units that watch the spool.
const asideSuffix = ".failed"

// Exhausted reports whether the file has had all its attempts.
func (w Spooled) Exhausted() bool { return w.Attempts >= limits.SpoolAttempts }

// Begin counts an attempt. Call it before the file is read, since the attempt may kill this process too.
func (s Spool) Begin(w *Spooled) error {
	w.Attempts++
	return s.label(*w)
}

// Excuse takes back an attempt that never reached the daemon, and so says nothing against the file.
func (s Spool) Excuse(w *Spooled) error {
	w.Attempts--
	return s.label(*w)
}

// PutAside ends the attempts on a file, and returns the report of that. The file stays until its room is needed.
func (s Spool) PutAside(w Spooled) (*fault.Error, error) {
	kept := s.path(w.name + asideSuffix)
	if err := os.Rename(s.path(w.name), kept); err != nil {
		return nil, s.failure(err)
	}
	e := fault.Refuse(SetAside, "its import failed %d times, so it is set aside as %s and will not be tried again", w.Attempts, kept).
		With("attempts", strconv.Itoa(w.Attempts)).With("kept", kept).
		Next("see the daemon's log (journalctl -u assertd); once the cause is mended, plug the medium in again or ack that file")
	e.File = w.Source
	return e, s.Remove(w)
}

// makeRoom deletes files that were set aside, oldest first, until the rest are within these bounds.
func (s Spool) makeRoom(files int, size int64) error {
	aside, err := s.list(".assert" + asideSuffix)
	if err != nil {
		return err
	}
	for _, w := range slices.Backward(aside) {
		if files, size = files-1, size-w.size; files >= 0 && size >= 0 {
			continue
		}
		if err := s.Remove(w); err != nil {
			return err
		}
	}
	return nil
}
