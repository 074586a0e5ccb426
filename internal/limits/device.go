package limits

import "time"

// Removable media. One file may be as large as Request.
const (
	// MediumTimeout is how long mounting and reading one medium may take.
	MediumTimeout = time.Minute
	// MediumEntries is how many names at the top of a medium are searched for another spelling of the file's.
	MediumEntries = 100_000
	// SpoolBytes and SpoolFiles bound what waits for the daemon, which is usually in memory.
	SpoolBytes = Request
	SpoolFiles = 64
	// RecentImports is how many attempts status remembers.
	RecentImports = 20
	// ImportText bounds each text in the record of an attempt.
	ImportText = 1 << 10
)

// Accounts.
const (
	// UserName is the longest name that utmp and useradd take.
	UserName = 32
	// UserComment is how many bytes of an email address, and of a full name, go into passwd.
	UserComment = 254
	// PasswordHash is the longest hash that crypt(3) makes.
	PasswordHash = 383
	// AccountToolTimeout is how long useradd and its like may take.
	AccountToolTimeout = 2 * time.Minute
	// AccountLockTimeout is how long a command waits for another that is changing accounts.
	AccountLockTimeout = 5 * time.Minute
)
