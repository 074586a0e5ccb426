package limits

import "time"

// The installed snaps, and warnings.
const (
	// SnapList bounds a list of installed snaps. snapd's own answer takes some 3 KiB for each.
	SnapList = 16 << 20
	// ComponentFindings is how many findings an answer may have before it stops looking at components.
	ComponentFindings = 10_000
	// WarningRepeat is how long snap okay hides a warning whose cause lasts. It is snapd's period.
	WarningRepeat = 24 * time.Hour
	// WarningExpiry is snapd's too, and is only passed on: here a warning ends with its cause.
	WarningExpiry = 28 * 24 * time.Hour
	// WarningFindings is how many findings the warning about a validation set spells out.
	WarningFindings = 3
)
