package limits

import "time"

// Signing.
const (
	// SigningKeyBits is the size of a new key, and the least that assertd signs with.
	SigningKeyBits = 4096
	// KeyName is the longest name of a new key, in bytes.
	KeyName = 128
	// KeyFile bounds a key file, and what gpg or a key manager may print.
	KeyFile = 4 << 20
	// KeyLookupTimeout is how long sign waits for the daemon before it goes on without it.
	KeyLookupTimeout = 10 * time.Second
)
