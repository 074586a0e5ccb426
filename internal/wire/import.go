package wire

import (
	"context"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// ImportOutcome is what became of one file or medium.
type ImportOutcome string

// The outcomes.
const (
	Imported ImportOutcome = "imported"
	// ImportRefused means that the file was read, and is not acceptable.
	ImportRefused ImportOutcome = "refused"
	// ImportSkipped means that the file or its medium could not, or must not, be read.
	ImportSkipped ImportOutcome = "skipped"
	// ImportSpooled means that the file was kept until the daemon could take it.
	ImportSpooled ImportOutcome = "spooled"
	// ImportFailed means that neither the daemon nor the spool could take it.
	ImportFailed ImportOutcome = "failed"
)

// Import is one attempt of auto-import.
type Import struct {
	Time    time.Time     `json:"time"`
	Source  string        `json:"source"`
	Outcome ImportOutcome `json:"outcome"`
	// The rest is for admins only: even a count could tell of a system-user.
	Kind   fault.Kind `json:"kind,omitempty"`
	Detail string     `json:"detail,omitempty"`
	// Users says what came of creating accounts afterwards.
	Users string `json:"users,omitempty"`
}

// Bounded returns i with its texts cut to what is kept.
func (i Import) Bounded() Import {
	for _, text := range []*string{&i.Source, (*string)(&i.Kind), &i.Detail, &i.Users} {
		if len(*text) > limits.ImportText {
			*text = strings.ToValidUTF8((*text)[:limits.ImportText-len("...")], "") + "..."
		}
	}
	return i
}

// RecordImport has status show an attempt of auto-import.
func (c *Client) RecordImport(ctx context.Context, attempt Import) error {
	_, err := Post[struct{}](ctx, c, "/v2/assertd/imports", attempt.Bounded())
	return err
}
