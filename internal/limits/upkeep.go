package limits

import "time"

// Seeing and keeping the database. Whatever a list leaves out is counted.
const (
	// Trees is how many assertions one explain or check draws.
	Trees = 100
	// TreeDepth is how far down a tree is drawn. Real ones end within six levels.
	TreeDepth = 32
	// AuditList is how many findings, and how many notes, an audit lists.
	AuditList = 1000
	// Named is how many assertions are named as left out of an export, or as in the way of forget.
	Named = 20
	// ExpiryNotice is how long before a key expires an audit remarks on it.
	ExpiryNotice = 30 * 24 * time.Hour
	// MigrateChunk is how many bytes of assertions migrate sends at a time.
	MigrateChunk = 4 << 20
)
