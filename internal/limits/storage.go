package limits

import "time"

// Checking and mending the database's file.
const (
	// CheckedAtOnce is the size in bytes up to which the whole content is checked before the first answer.
	CheckedAtOnce = 2 << 20
	// CheckDelay is how long after opening the check of a larger file starts, unless something needs it sooner.
	CheckDelay = 25 * time.Millisecond
	// CheckLasts is how long the check of a larger file counts as fresh enough to change an account on.
	CheckLasts = time.Minute
	// StatusWait is how long status waits for the first check, before it says that this is still running.
	StatusWait = 2 * time.Second
	// OldFiles is how many files the daemon keeps from its own recoveries.
	OldFiles = 3
)
