package media

import (
	"crypto/sha3"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// BadSpool is the kind of a spool that cannot be used.
const BadSpool fault.Kind = "spool-failure"

// Spool is a directory of files that wait for the daemon. Each is DIGEST.assert,
// with its Spooled in the hidden .DIGEST.assert.json. It need not outlast a boot.
type Spool string

// DefaultSpool returns the calling user's spool.
func DefaultSpool() Spool {
	if dir := os.Getenv("ASSERTD_SPOOL_DIR"); dir != "" {
		return Spool(dir)
	}
	base := "/run"
	if os.Geteuid() != 0 {
		if base = os.Getenv("XDG_RUNTIME_DIR"); base == "" {
			base, _ = os.UserCacheDir()
		}
	}
	if base == "" {
		return ""
	}
	return Spool(filepath.Join(base, "assertd", "auto-import"))
}

// Spooled is what is known of a waiting file.
type Spooled struct {
	Source string    `json:"source"`
	Time   time.Time `json:"time"`
	// Users means that the run which spooled it was allowed to create accounts.
	Users bool `json:"users"`
	// Attempts counts the imports of it that were begun and came to no verdict.
	Attempts int `json:"attempts,omitempty"`

	name string
	size int64
}

func (s Spool) path(name string) string { return filepath.Join(string(s), name) }

func labelOf(name string) string { return "." + name + ".json" }

func (s Spool) failure(err error) error {
	if err == nil {
		return nil
	}
	return fault.Fail(BadSpool, "cannot use the spool %s: %v", fault.Quote(string(s)), err).With("spool", string(s)).
		Next("mend that, or name another directory with --spool")
}

// List returns the waiting files, oldest first.
func (s Spool) List() ([]Spooled, error) { return s.list(".assert") }

func (s Spool) list(suffix string) ([]Spooled, error) {
	info, err := os.Stat(string(s))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, s.failure(err)
	}
	entries, err := os.ReadDir(string(s))
	if err != nil {
		return nil, s.failure(err)
	}
	// What is in it can lead to an account.
	if int(info.Sys().(*syscall.Stat_t).Uid) != os.Geteuid() || info.Mode()&0o022 != 0 {
		return nil, s.failure(errors.New("other users can write to it"))
	}
	var waiting []Spooled
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil || !strings.HasSuffix(entry.Name(), suffix) {
			continue
		}
		w := Spooled{Source: s.path(entry.Name()), Time: info.ModTime().UTC(), name: entry.Name(), size: info.Size()}
		label, _ := os.ReadFile(s.path(labelOf(w.name)))
		_ = json.Unmarshal(label, &w) // a file without a label is imported, and creates nobody
		waiting = append(waiting, w)
	}
	slices.SortStableFunc(waiting, func(a, b Spooled) int { return a.Time.Compare(b.Time) })
	return waiting, nil
}

// Put keeps f for later. The same bytes are kept once.
func (s Spool) Put(f File, users bool) error {
	if err := os.MkdirAll(string(s), 0o700); err != nil {
		return s.failure(err)
	}
	waiting, err := s.List()
	if err != nil {
		return err
	}
	digest := sha3.Sum384(f.Data)
	name := base64.RawURLEncoding.EncodeToString(digest[:]) + ".assert"
	waiting = slices.DeleteFunc(waiting, func(w Spooled) bool { return w.name == name })
	size := int64(len(f.Data))
	for _, w := range waiting {
		size += w.size
	}
	if len(waiting) >= limits.SpoolFiles || size > limits.SpoolBytes {
		return s.failure(errors.New("it is full"))
	}
	if err := s.makeRoom(limits.SpoolFiles-len(waiting)-1, limits.SpoolBytes-size); err != nil {
		return err
	}
	if err := s.label(Spooled{Source: f.Source, Time: time.Now().UTC(), Users: users, name: name}); err != nil {
		return err
	}
	return s.failure(durable.Write(s.path(name), 0o600, durable.Bytes(f.Data)))
}

func (s Spool) label(w Spooled) error {
	text, err := json.Marshal(w)
	if err == nil {
		err = durable.Write(s.path(labelOf(w.name)), 0o600, durable.Bytes(text))
	}
	return s.failure(err)
}

// Read returns a waiting file, unless another run has dealt with it meanwhile.
func (s Spool) Read(w Spooled) (f File, present bool) {
	dir, err := os.Open(string(s))
	if err != nil {
		return f, false
	}
	defer dir.Close()
	f.Source = w.Source
	if f.Data, f.Skipped = readRegular(dir, w.name); f.Skipped != nil {
		f.Skipped.File = s.path(w.name)
		_, err = os.Lstat(s.path(w.name))
	}
	return f, err == nil
}

// Remove forgets a waiting file.
func (s Spool) Remove(w Spooled) error {
	for _, name := range []string{w.name, labelOf(w.name)} {
		if err := os.Remove(s.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return s.failure(err)
		}
	}
	return nil
}
