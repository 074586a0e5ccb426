package wire

import (
	"time"

	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
)

// BaseDeclaration describes the base-declaration in force.
type BaseDeclaration struct {
	Source    policy.BaseSource `json:"source"`
	Text      string            `json:"text"`
	PlugRules int               `json:"plug-rules"`
	SlotRules int               `json:"slot-rules"`
	// Standing is that of a signed one.
	Standing trust.Standing `json:"standing,omitzero"`
	// Adopted is when an admin adopted one, even if a signed one is in force instead.
	Adopted time.Time `json:"adopted,omitzero"`
}

// BaseRequest has what snap debug base-declaration printed.
type BaseRequest struct {
	Text string `json:"text"`
}

// TrackingAction is the body of a POST about one validation set.
type TrackingAction struct {
	// Action is "apply", which needs a Mode, or "forget".
	Action   string      `json:"action"`
	Mode     policy.Mode `json:"mode,omitempty"`
	Sequence int64       `json:"sequence,omitempty"`
}
