package limits

// Judging a batch, and remembering revisions.
const (
	// Faults is how many faults are sought in a batch that is all or nothing. The rest of it is not looked at.
	Faults = 1000
	// Remembered is how many earlier revisions of one index are remembered. Beyond it only
	// revocations and each key's highest revision stay, up to RememberedAtMost.
	Remembered       = 8
	RememberedAtMost = 256
	// Grant is the longest system-user that gets an account, whose record keeps a copy.
	Grant = 512 << 10
	// AuthorizedKeys is how much of a user's authorized_keys is kept when a newer revision replaces assertd's own.
	AuthorizedKeys = 4 << 20
	// StrayKeys is how many account-keys are sought in a stick's file that cannot be read as a whole, and KeyText how long one may be.
	StrayKeys = 1000
	KeyText   = 16 << 10
)
