package limits

import "time"

const (
	// Backdating is how long before now a new key or user starts, for devices whose clock is slow.
	Backdating = 48 * time.Hour
	// PassphraseTries is how often a passphrase may be typed for one key.
	PassphraseTries = 3
)
