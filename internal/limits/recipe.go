package limits

import "time"

const (
	// Backdating is how long before now a new key or user starts, for devices whose clock is slow.
	Backdating = 48 * time.Hour
	// UserPeriod is how long a new user lasts, unless another time is asked for.
	UserPeriod = 30 * 24 * time.Hour
	// PasswordRounds is the cost of a new user's SHA-512 crypt hash. A small device pays it at each login.
	PasswordRounds = 200_000
	// Password is the longest password, in bytes, that the crypt(3) of a device takes.
	Password = 511
	// SignInput is the most bytes of JSON that can be signed.
	SignInput = 16 << 20
	// SignValues is the most values that it may hold.
	SignValues = 100_000
	// PassphraseTries is how often a passphrase may be typed for one key.
	PassphraseTries = 3
)
