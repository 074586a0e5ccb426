package migrate

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

// Result says what a migration took, and what it left.
type Result struct {
	Layout    string `json:"layout"`
	Added     int    `json:"added"`
	Updated   int    `json:"updated"`
	Unchanged int    `json:"unchanged"`
	// Older counts revisions that are superseded, in the folder or in the database.
	Older       int                    `json:"older"`
	Left        []*fault.Error         `json:"left"`
	Revocations []wire.Revocation      `json:"revocations"`
	Repairs     []bundle.Note          `json:"repairs"`
	Identity    *wire.MigratedIdentity `json:"identity,omitempty"`
	NotRead     []string               `json:"not-read"`
	// Tracked is snapd's validation sets that are now tracked here in the same way.
	Tracked []policy.Tracked `json:"tracked"`
	// DeviceKey is there if the key was asked for.
	DeviceKey *KeyResult `json:"device-key,omitempty"`
}

// OK is false if there were only things to leave, or if the device key was asked for and did not come along.
func (r *Result) OK() bool {
	return (len(r.Left) == 0 || r.Added+r.Updated+r.Unchanged > 0) && (r.DeviceKey == nil || r.DeviceKey.Problem == nil)
}

// Send hands the folder over in parts, the identity with the last. What the parts
// before a failure stored stays, and sending it again changes nothing.
func (f *Folder) Send(post func(wire.MigrateRequest) (*wire.MigrateResult, error)) (*Result, error) {
	r := &Result{Layout: f.Layout, Left: append([]*fault.Error{}, f.left...), Revocations: []wire.Revocation{}, Repairs: f.Repairs, NotRead: f.NotRead, Tracked: []policy.Tracked{}}
	rest := inOrder(f.items, r.current(f.items))
	for room := limits.MigrateChunk; ; {
		part, size := pack(rest, room)
		sent := rest[:len(part.Assertions)]
		if len(sent) == len(rest) {
			part.Identity = f.Identity
		}
		taken, err := post(part)
		switch tooLarge := fault.Is(err, fault.TooLarge); {
		case tooLarge && len(sent) > 1: // the daemon has a lower --max-request
			room = size / 2
		case tooLarge && len(sent) == 1:
			r.Left, rest = append(r.Left, sent[0].locate(fault.From(err))), rest[1:]
		case err != nil:
			return nil, err
		default:
			r.count(taken, sent)
			if rest = rest[len(sent):]; len(rest) == 0 {
				return r, nil
			}
		}
	}
}

// pack takes as many items as fit, and at least one.
func pack(items []item, room int) (part wire.MigrateRequest, size int) {
	for _, it := range items {
		raw := it.doc.Bytes()
		if size > 0 && size+len(raw) > room {
			break
		}
		size += len(raw)
		part.Assertions = append(part.Assertions, wire.MigratedAssertion{Text: string(raw), Written: it.written})
	}
	return part, size
}

func (r *Result) count(taken *wire.MigrateResult, sent []item) {
	r.Added += taken.Added
	r.Updated += taken.Updated
	r.Unchanged += taken.Unchanged
	r.Older += taken.Older
	r.Revocations, r.Identity = append(r.Revocations, taken.Revocations...), taken.Identity
	for _, e := range taken.Left {
		r.Left = append(r.Left, sent[e.Member-1].locate(e))
	}
}
