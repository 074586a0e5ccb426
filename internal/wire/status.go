package wire

import (
	"time"

	"github.com/assertd/assertd/internal/fault"
)

// Status is the state of the database at a glance.
type Status struct {
	Version string `json:"version"`
	// Total and Counts are of stored assertions; built-in ones are under Roots.
	Total    int            `json:"total"`
	Counts   map[string]int `json:"counts"`
	Roots    []Root         `json:"roots"`
	Clock    Clock          `json:"clock"`
	Database DatabaseFile   `json:"database"`
	// Device is null until an identity is set.
	Device *Device `json:"device"`
	// Imports are the recent attempts of auto-import, oldest first.
	Imports []Import `json:"imports"`
	// Users are the accounts that are locked, or whose grant calls for a remark. Only admins see them.
	Users []User `json:"flagged-users,omitempty"`
}

// Root is a key in the trusted set.
type Root struct {
	Account string `json:"account-id"`
	Name    string `json:"name"`
	Key     string `json:"public-key-sha3-384"`
}

// DatabaseFile is the state of the database's file.
type DatabaseFile struct {
	Path    string       `json:"path"`
	Format  int          `json:"format"`
	Bytes   int64        `json:"bytes"`
	Healthy bool         `json:"healthy"`
	Problem *fault.Error `json:"problem,omitempty"`
	// Readable is false if the counts, identity, floor and imports could not be had, and so mean nothing.
	Readable bool `json:"readable"`
	// Checked is false while the whole content of a large file is still being read.
	Checked bool `json:"checked"`
	// Recoveries are the last few times that the daemon rebuilt the file by itself, oldest first.
	Recoveries []SelfRecovery `json:"recoveries,omitempty"`
}

// Clock is the time as the database sees it.
type Clock struct {
	System time.Time `json:"system"`
	Floor  time.Time `json:"floor"`
	// Behind means that the floor is in use, because the system clock is earlier.
	Behind bool `json:"behind"`
}

// SelfRecovery is a rebuilding that the daemon did by itself, having proved that it lost nothing.
type SelfRecovery struct {
	Time    time.Time `json:"time"`
	Damage  string    `json:"damage"`
	OldFile string    `json:"old-file"`
}
