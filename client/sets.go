package client

import (
	"context"
	"strconv"
)

// SetName names a validation set: a signed list of the snaps that must, may or must not be installed.
type SetName struct {
	AccountID string `json:"account-id"`
	Name      string `json:"name"`
	// Sequence is the set's version. 0 leaves the choice to the daemon.
	Sequence int64 `json:"sequence,omitempty"`
}

// trackingPath is assertd's form of /v2/validation-sets, which also gives reasons, and a kind for each refusal.
const trackingPath = "/v2/assertd/tracking"

func (n SetName) path() string { return trackingPath + "/" + n.AccountID + "/" + n.Name }

// Mode is how a device tracks a validation set.
type Mode string

// The modes.
const (
	// Monitor only reports whether the set is met.
	Monitor Mode = "monitor"
	// Enforce is refused unless the installed snaps meet the set, and it agrees with the other enforced ones.
	Enforce Mode = "enforce"
)

// ValidationSet says whether the device meets a set, at the sequence in its name.
type ValidationSet struct {
	SetName
	// Mode is empty if the answer is not about a tracked set.
	Mode Mode `json:"mode,omitempty"`
	// PinnedAt is the sequence that tracking is held to, or 0.
	PinnedAt int64 `json:"pinned-at,omitempty"`
	// Valid is about the snaps that the daemon has been told of, by assertd serve --installed. Message and Findings say why.
	Valid    bool      `json:"valid"`
	Message  string    `json:"message"`
	Findings []Finding `json:"findings"`
}

// ValidationSets lists the tracked sets. It takes root.
func (c *Client) ValidationSets(ctx context.Context) ([]ValidationSet, error) {
	var sets []ValidationSet
	err := c.Call(ctx, Request{Path: trackingPath}, &sets)
	return sets, err
}

// ValidationSet checks one stored set, tracked or not, and changes nothing. It takes root.
func (c *Client) ValidationSet(ctx context.Context, name SetName) (*ValidationSet, error) {
	request := Request{Path: name.path()}
	if name.Sequence != 0 {
		request.Query = map[string]string{"sequence": strconv.FormatInt(name.Sequence, 10)}
	}
	return call[ValidationSet](ctx, c, request)
}

type setAction struct {
	Action   string `json:"action"`
	Mode     Mode   `json:"mode,omitempty"`
	Sequence int64  `json:"sequence,omitempty"`
}

// TrackSet starts to track a stored set, or changes how. A sequence in the name pins it. It takes root.
func (c *Client) TrackSet(ctx context.Context, name SetName, mode Mode) (*ValidationSet, error) {
	return call[ValidationSet](ctx, c, post(name.path(), setAction{"apply", mode, name.Sequence}))
}

// ForgetSet stops tracking a set. Its assertions stay. It takes root.
func (c *Client) ForgetSet(ctx context.Context, name SetName) error {
	return c.Call(ctx, post(name.path(), setAction{"forget", "", name.Sequence}), nil)
}

// Installed is a snap, or a component of one, that is on a device.
type Installed struct {
	Name string `json:"name"`
	// ID is the snap's id, if it has one.
	ID string `json:"id,omitempty"`
	// Revision is a number, or a local one such as x1.
	Revision   string      `json:"revision,omitempty"`
	Components []Installed `json:"components,omitempty"`
}

// Validation says whether some snaps meet some validation sets.
type Validation struct {
	Answer
	// Sets are those that were used, each with its sequence.
	Sets     []SetName `json:"sets"`
	Findings []Finding `json:"findings"`
}

// Finding is one way in which the sets are not met.
type Finding struct {
	// Reason is a word such as missing, invalid, wrong-revision or conflict.
	Reason    string `json:"reason"`
	Message   string `json:"message"`
	SnapName  string `json:"snap-name"`
	SnapID    string `json:"snap-id"`
	Component string `json:"component,omitempty"`
}

// Validate holds a list of snaps against stored sets or, with none named, against what the device
// must meet, starting with its model. It changes nothing. For a no, it returns both the answer and an error.
//
// An empty list means that no snap is installed. A nil one is refused, as a list that never came.
func (c *Client) Validate(ctx context.Context, installed []Installed, sets ...SetName) (*Validation, error) {
	answer, err := call[Validation](ctx, c, post("/v2/assertd/validate", struct {
		Sets      []SetName   `json:"sets,omitempty"`
		Installed []Installed `json:"installed"`
	}{sets, installed}))
	if err != nil {
		return nil, err
	}
	return answer, answer.err()
}
